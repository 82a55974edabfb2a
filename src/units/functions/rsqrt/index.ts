import { Bounded, NO_SPECIALS, normalize, round, unpack } from '../../../generator/blocks/index.js';
import { concat, LOW, named, rom, type Signal } from '../../../generator/hdl/index.js';
import { anyCode, cornerCodes } from '../../../generator/kit/cases/codes.js';
import { DESRENTES_THESIS } from '../../../generator/kit/definition/credits.js';
import { operatorUnit } from '../../../generator/kit/definition/define.js';
import type { FormatKind } from '../../../generator/kit/definition/options.js';
import { FRACTION_BITS, SEED_BITS, seedAt } from '../../../generator/kit/model/rsqrt-seeds.js';
import { bitLength } from '../../../numbers/formats/bits.js';
import {
  type ExactValue,
  finite,
  infinity,
  isZero,
  leadingExponent,
  NAN,
} from '../../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';

interface Params {
  readonly format: FloatFormat;
  readonly sign: keyof typeof SIGN_MODES;
}

const SIGN_MODES = {
  nan: '1/√a, and NaN for a negative a',
  abs: '1/√|a|',
  keep: 'sign(a)/√|a|',
};

const only = (...names: readonly string[]): FormatKind<FloatFormat> => ({
  description: names.join(' or '),
  accepts: (format): format is FloatFormat => names.includes(format.name),
});

export const rsqrtSeed = operatorUnit<Params>({
  name: 'rsqrt-seed',
  summary: 'the reciprocal square root: correctly rounded in fp16, and a seed for Newton steps in fp32',
  architectures: [
    {
      name: 'table',
      summary: 'one table, computed from what the refining sequences need',
      credit: DESRENTES_THESIS,
      plan: (params) => ({ build: ({ a }) => ({ result: build(params, a) }) }),
    },
  ],
  configure(options) {
    const format = options.format('in', {
      help: "the operand's format",
      default: 'fp32',
      kind: only('fp16', 'fp32'),
    });
    options.format('out', { help: 'the same as --in', default: format.name, kind: only(format.name) });
    const help = 'a negative operand gives NaN, 1/√|a|, or that with its sign';
    return {
      format,
      sign: options.choice('sign', { help, default: 'nan', choices: ['nan', 'abs', 'keep'] }),
    };
  },
  contract: ({ format, sign }) =>
    `${SIGN_MODES[sign]}, ` +
    (format.name === 'fp16'
      ? 'rounded to nearest in fp16.'
      : 'as a 15-bit seed in fp32. From it, one Newton step gives a faithful 1/√a, and two steps give √a and 1/a correctly rounded (1/a except for an all-ones significand).') +
    ' A zero gives an infinity, and an infinity a zero.',
  ports: ({ format }) => ({ inputs: { a: format.width }, outputs: { result: format.width } }),
  model:
    (params) =>
    ({ a }) => ({ result: params.format.round(seedOf(params.format.value(a), params), 'rmm').code }),
  directed: ({ format }) => cornerCodes(format).map((a) => ({ a })),
  aimed({ format }) {
    const any = anyCode(format);
    return (random) => ({ a: random.chance(0.5) ? any(random) : random.bits(format.width - 1) });
  },
  data: ({ format }) => ({
    formats: [format],
    lanes: 1,
    elementwise: true,
    feed: ([[a]], run) => format.value(run({ a }).result),
  }),
  small: { format: 'fp16' },
  sweep: [
    { format: 'fp16', sign: 'abs' },
    { format: 'fp32', sign: 'keep' },
  ],
});

function seedOf(a: ExactValue, { sign: mode }: Params): ExactValue {
  if (a.kind === 'nan' || (mode === 'nan' && a.sign && !isZero(a))) return NAN;
  const sign = mode === 'abs' ? 0 : a.sign;
  if (a.kind === 'infinity') return finite(sign, 0n, 0);
  if (isZero(a)) return infinity(sign);
  const exponent = leadingExponent(a);
  const fraction = BigInt.asUintN(
    FRACTION_BITS,
    a.significand << BigInt(FRACTION_BITS + 1 - bitLength(a.significand)),
  );
  const seed = seedAt(((exponent & 1) << FRACTION_BITS) | Number(fraction));
  return finite(sign, BigInt(seed), -SEED_BITS - (exponent >> 1));
}

function build({ format, sign: mode }: Params, code: Signal): Signal {
  const a = unpack(code, format);
  const fractionBits = Math.min(FRACTION_BITS, format.fractionBits);
  const { kept, distance } = normalize(a.significand, { keep: fractionBits + 1 });
  const exponent = a.exponent.plus(format.fractionBits).minus(new Bounded(distance)).toSigned();
  const address = concat(exponent.bit(0), kept.dropHigh(1));

  // For fp16 the entries are rounded already. The leading one is implied, and zero stands for 1 at an even exponent.
  const seedBits = Math.min(SEED_BITS, format.precision);
  const entries = Array.from({ length: 2 ** address.width }, (_, i) => {
    const seed = seedAt(i << (FRACTION_BITS - fractionBits));
    return BigInt.asUintN(seedBits - 1, BigInt(Math.round(seed / 2 ** (SEED_BITS - seedBits))));
  });
  const fraction = rom(address, entries, seedBits - 1);
  const isOne = fraction.isZero().and(address.msb.not());
  named({ exponent, address, fraction, isOne });

  const sign = mode === 'abs' ? LOW : a.sign;
  const half = Bounded.signed(exponent.dropLow(1)).within(format.lsb >> 1, format.msb >> 1);
  const seed = {
    sign,
    significand: concat(isOne, isOne.not(), fraction).keepIf(a.isInfinity.not()),
    exponent: half.negate().minus(seedBits),
  };
  const isInvalid = mode === 'nan' ? a.sign.and(a.isZero.not()) : LOW;
  const specials = {
    ...NO_SPECIALS,
    isNaN: a.isNaN.or(isInvalid),
    isInfinity: a.isZero,
    infinitySign: sign,
    zeroSign: sign,
  };
  return round(seed, specials, format, {
    mode: 'rtz',
    leadingZeros: 1,
    neverOverflows: true,
    neverUnderflows: true,
  }).result;
}
