import { InputError } from '../../base/errors.js';
import {
  atLeastConstant,
  Bounded,
  type Fixed,
  leadingZeros,
  NO_SPECIALS,
  roundFixed,
  shiftLeft,
} from '../../generator/blocks/index.js';
import { block, concat, constant, mux, named, type Signal } from '../../generator/hdl/index.js';
import { tieIn } from '../../generator/kit/cases/aim.js';
import { patternedBits } from '../../generator/kit/cases/codes.js';
import { modeSignal } from '../../generator/kit/circuit/datapath.js';
import { DAMSGAARD, DESRENTES_8_BIT } from '../../generator/kit/definition/credits.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import { FLOAT, FLOAT_OR_POSIT } from '../../generator/kit/definition/format-kinds.js';
import type { Options } from '../../generator/kit/definition/options.js';
import type { Values } from '../../generator/kit/definition/unit.js';
import {
  anyMode,
  inEveryMode,
  modeOf,
  modePort,
  type RoundingParams,
  readMode,
  roundedOnce,
} from '../../generator/kit/model/rounded-result.js';
import { bitLength, mask } from '../../numbers/formats/bits.js';
import { finite, toInteger } from '../../numbers/formats/exact-value.js';
import { FloatFormat } from '../../numbers/formats/float.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import type { Random } from '../../numbers/formats/random.js';
import {
  type FixedWord,
  fieldsOf,
  NARROW,
  usualWord,
  valueOfWord,
  WIDEST_WORD,
  wordOf,
  wordPhrase,
} from './shared/fixed-word.js';

interface Params extends RoundingParams {
  readonly word: FixedWord;
  readonly output: ScalarFormat;
}

const SHORT_NEGATE = 'short-negate';
const FARTHEST = 2 ** 16;

export const fixedToFloat = operatorUnit<Params>({
  name: 'fixed-to-float',
  summary: 'an accumulator word of fixed-dot or macc, rounded to a float',
  architectures: [
    {
      name: 'normalize',
      summary: 'counts leading signs as it shifts, then rounds in any mode',
      credit: DESRENTES_8_BIT,
      plan: (params) => ({
        build(inputs) {
          const { number, flag } = fieldsOf(params.word, inputs.a);
          const [value, specials] = [
            { word: number, lsb: params.word.lsb },
            { ...NO_SPECIALS, isNaN: flag },
          ];
          return {
            result: roundFixed(value, specials, params.output, { mode: modeSignal(params, inputs) }).result,
          };
        },
      }),
    },
    {
      name: SHORT_NEGATE,
      summary: "cuts the fraction out while in two's complement and negates only that, which rounds downward",
      credit: DAMSGAARD,
      plan({ word, output }) {
        if (!(output instanceof FloatFormat))
          throw new InputError(
            `--arch ${SHORT_NEGATE} needs --out to be ${FLOAT.description}, not ${output.name}`,
          );
        return {
          build({ a }) {
            const { number, flag } = fieldsOf(word, a);
            return {
              result: mux(flag, output.nanCode ?? 0n, shortNegate({ word: number, lsb: word.lsb }, output)),
            };
          },
        };
      },
    },
  ],
  configure: (options, architecture) => ({
    word: readWord(options),
    output: options.format('out', { help: "the result's format", default: 'fp32', kind: FLOAT_OR_POSIT }),
    round:
      architecture === SHORT_NEGATE
        ? options.choice('round', {
            help: 'this architecture only rounds downward',
            default: 'rdn',
            choices: ['rdn'],
          })
        : readMode(options),
    flags: false,
  }),
  contract: (params) =>
    `The word a (${wordPhrase(params.word)}), ${roundedOnce(params.output, params)}.` +
    (params.word.flagged ? ` The flag gives ${params.output.nanCode === undefined ? 'zero' : 'NaN'}.` : ''),
  ports: (params) => ({
    inputs: { a: params.word.width, ...modePort(params) },
    outputs: { result: params.output.width },
  }),
  model: (params) => (operands) => ({
    result: params.output.round(valueOfWord(params.word, operands.a), modeOf(params, operands)).code,
  }),
  directed(params) {
    const { word } = params;
    const powers = Array.from({ length: word.width }, (_, place) => 1n << BigInt(place));
    const numbers = [0n, ...powers.flatMap((power) => [power, -power, power - 1n, -power - 1n])];
    const codes = [
      wordOf(word, 0n, true),
      mask(word.width),
      ...numbers.map((number) => wordOf(word, number)),
    ];
    return [...new Set(codes)].flatMap((a) => inEveryMode(params, { a }));
  },
  aimed,
  alike: 'architectures',
  small: { in: 'e3m2', out: 'fp16' },
  sweep: [
    ...['int8', 'e4m3', 'e5m2', 'posit8es3'].map((name) => ({ in: name })),
    { in: 'e4m3', out: 'e4m3' },
    { in: 'e5m2', out: 'e5m2fnuz' },
    { in: 'fp16', out: 'posit16', round: 'dynamic' },
    { word: 'plain', width: 13, lsb: 0, out: 'finite-e4m3' },
    { word: 'plain', width: 3, lsb: -9, out: 'finite-e4m3' },
    { word: 'plain', width: 9, lsb: -40, out: 'fp16' },
    { word: 'plain', width: 9, lsb: 40, out: 'e2m1' },
    { width: 20, lsb: -22, out: 'fp16', latency: 2 },
  ],
});

function readWord(options: Options): FixedWord {
  const help = 'a is the word that fixed-dot has for this format, unless --width, --lsb or --word differ';
  const input = options.format('in', { help, default: 'e4m3', kind: NARROW });
  const usual = usualWord([input, input]);
  const layout = options.choice('word', {
    help: 'flagged has an error flag in bit 0; plain, as from macc, has none',
    default: usual.flagged ? 'flagged' : 'plain',
    choices: ['flagged', 'plain'],
  });
  return {
    flagged: layout === 'flagged',
    width: options.integer('width', { help: 'bits in a', default: usual.width, min: 3, max: WIDEST_WORD }),
    lsb: options.integer('lsb', {
      help: "the number's lowest bit weighs 2^lsb",
      default: usual.lsb,
      min: -FARTHEST,
      max: FARTHEST,
    }),
  };
}

/** Numbers of every length, and those at or beside a tie. */
function aimed(params: Params): (random: Random) => Values {
  const { word, output } = params;
  return (random) => {
    const length = random.between(1, word.width);
    const tie = tieIn(output, random);
    const numbers = [
      patternedBits(random, length),
      (random.bits(output.precision + 1) | 1n) << BigInt(length - output.precision - 1),
      tie.kind === 'finite' ? toInteger(tie, word.lsb) : 0n,
    ];
    const number = random.pick(numbers) * random.pick([1n, -1n]) + random.pick([0n, 0n, 1n, -1n]);
    return { a: wordOf(word, number, random.chance(0.02)), ...anyMode(params, random) };
  };
}

/** Dropping bits of a two's-complement word rounds down, so only the bits that stay need negating. */
function shortNegate(value: Fixed, format: FloatFormat): Signal {
  const { fractionBits, precision, maxCode } = format;
  return block('short_negate', { word: value.word }, () => {
    const { word, lsb } = onGridOf(format, value);
    const [sign, digits] = [word.msb, word.dropHigh(1)];
    const zeros = leadingZeros(digits.dropLow(precision).invertIf(sign));
    const kept = shiftLeft(digits, zeros).high(precision);
    const isNormal = kept.msb.xor(sign);
    const longest = digits.width - precision;
    const topField = longest + 1 + lsb - format.lsb;
    const fieldBits = Math.max(format.exponentBits, bitLength(BigInt(topField + 1)));
    const field = Bounded.constant(topField)
      .minus(new Bounded(zeros, 0, 0, longest))
      .toBits(fieldBits);
    // The one that completes the negation carries into the exponent by itself.
    const magnitude = concat(field.keepIf(isNormal), kept.low(fractionBits).invertIf(sign)).add(0, sign);
    named({ sign, zeros, kept, isNormal, magnitude });
    const code = concat(sign, magnitude.low(format.width - 1));
    if (BigInt(topField + 1) << BigInt(fractionBits) <= maxCode) return code;
    const [above, below] = ([0, 1] as const).map(
      (side) => format.round(finite(side, 1n, format.msb + 1), 'rdn').code,
    );
    return mux(
      atLeastConstant(magnitude, maxCode + 1n),
      mux(sign, below, constant(above, format.width)),
      code,
    );
  });
}

/** The word with no bit finer than the format's, and with room for a whole significand at any length. */
function onGridOf(format: FloatFormat, { word, lsb }: Fixed): Fixed {
  const padding = Math.min(format.precision, lsb - format.lsb);
  const moved = padding >= 0 ? word.padLow(padding) : word.dropLow(Math.min(-padding, word.width - 1));
  return { word: moved.signExtend(Math.max(moved.width, format.precision + 1)), lsb: lsb - padding };
}
