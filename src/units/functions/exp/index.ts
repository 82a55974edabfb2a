import { InputError } from '../../../base/errors.js';
import { Bounded, type Multiplier, type Unpacked } from '../../../generator/blocks/index.js';
import { mux, type Signals } from '../../../generator/hdl/index.js';
import { anyCode, codeAt, cornerCodes, nearestCode, stepCode } from '../../../generator/kit/cases/codes.js';
import { readMultiplier } from '../../../generator/kit/circuit/datapath.js';
import { DESRENTES_THESIS } from '../../../generator/kit/definition/credits.js';
import { lazily, operatorUnit } from '../../../generator/kit/definition/define.js';
import { IEEE_FLOAT } from '../../../generator/kit/definition/format-kinds.js';
import type { FormatKind, Options } from '../../../generator/kit/definition/options.js';
import type { Values } from '../../../generator/kit/definition/unit.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import { scalarFormat } from '../../../numbers/formats/names.js';
import { fromNumber } from '../../../numbers/formats/number.js';
import { exponentialCircuit } from './circuit.js';
import { type Shape, type Tables, tablesOf, Widths } from './design.js';
import { type Encoding, flopoco, ieee } from './encodings.js';
import { exponential } from './model.js';

interface Params extends Shape {
  /** By the value of `a_format`. */
  readonly inputs: readonly Encoding[];
  readonly output: Encoding;
  readonly widths: Widths;
  readonly multiplier: Multiplier;
  tables(): Tables;
}

const RUN_TIME_FORMATS = ['fp32', 'bf16', 'fp16', 'e5m2', 'e4m3'];
const LARGEST_TABLE = 12;

const UP_TO_FP64: FormatKind<FloatFormat> = {
  description: 'an IEEE 754 format with no more exponent or fraction bits than fp64',
  accepts: (format): format is FloatFormat =>
    IEEE_FLOAT.accepts(format) && format.exponentBits <= 11 && format.fractionBits <= 52,
};

export const exp = operatorUnit<Params>({
  name: 'exp',
  summary: 'e^a, faithfully rounded, with subnormal results',
  architectures: [
    {
      name: 'table',
      summary: 'reduction by ln 2, a table of e^A, and a table or polynomial for the rest',
      credit: DESRENTES_THESIS,
      plan: (params) => ({
        build(inputs) {
          const { output, widths, multiplier } = params;
          const x = operand(params, inputs);
          return { result: output.pack(exponentialCircuit(x, params, widths, params.tables(), multiplier)) };
        },
      }),
    },
  ],
  configure,
  contract: ({ inputs, output }) =>
    `e^a as one of its two neighbours in ${output.name}, and exactly 1 for a zero. a is ` +
    (inputs.length === 1
      ? `${inputs[0].name}.`
      : `in the low bits, in the format that a_format gives: ${inputs.map(({ name }, i) => `${i} ${name}`).join(', ')}.`),
  ports: ({ inputs, output }) => ({
    inputs: { a: inputs[0].width, ...(inputs.length > 1 && { a_format: 3 }) },
    outputs: { result: output.width },
  }),
  model:
    (params) =>
    ({ a, a_format = 0n }) => {
      const format = params.inputs[Number(a_format)] ?? params.inputs[0];
      const x = format.value(BigInt.asUintN(format.width, a));
      return { result: params.output.nearest(exponential(x, params, params.widths, params.tables())) };
    },
  directed: ({ inputs, output }) =>
    inputs.flatMap(({ format }, i) => {
      const exponents = [output.msb + 1, output.format.minExponent, output.lsb, output.lsb - 1];
      const thresholds = exponents.map((exponent) => nearestCode(format, fromNumber(exponent * Math.LN2)));
      const codes = [
        ...cornerCodes(format),
        ...thresholds.flatMap((code) => [-1, 0, 1].map((steps) => stepCode(format, code, steps))),
      ];
      return codes.map((a) => inFormat(inputs, i, a));
    }),
  aimed({ inputs, widths }) {
    const draws = inputs.map(({ format }) => anyCode(format));
    return (random) => {
      const i = random.between(0, inputs.length - 1);
      const { format, width } = inputs[i];
      // Only FloPoCo's format has codes that no IEEE value gives.
      if (width > format.width && random.chance(0.2)) return { a: random.bits(width) };
      const range = 2 ** widths.integer;
      // Near a multiple of ln 2, the result is near a power of two.
      const nearPower = Math.LN2 * (random.between(-range, range) + random.pick([0, 0.5]));
      const a = random.pick([
        () => draws[i](random),
        () => codeAt(format, random, random.between(-widths.fraction, widths.integer)),
        () => nearestCode(format, fromNumber((2 * random.fraction() - 1) * range)),
        () => stepCode(format, nearestCode(format, fromNumber(nearPower)), random.between(-3, 3)),
      ])();
      return inFormat(inputs, i, a);
    };
  },
  data: ({ inputs: [input], output }) => ({
    formats: [input.format],
    lanes: 1,
    elementwise: true,
    feed: ([[a]], run) => output.value(run({ a: encoded(input, a) }).result),
  }),
  small: { format: 'fp16' },
  sweep: [
    { format: 'fp64' },
    { 'any-format': true, 'table-bits': 8, degree: 1 },
    { format: 'fp32', 'table-bits': 6, degree: 2, multiplier: 'logic' },
    { in: 'fp32', out: 'bf16' },
    { format: 'e5m2' },
    { encoding: 'flopoco' },
    { encoding: 'flopoco', in: 'ieee-e2m1', out: 'fp16' },
    { encoding: 'flopoco', in: 'fp16', out: 'ieee-e2m1' },
    { format: 'ieee-e2m1' },
  ],
});

/** An IEEE code as the port takes it. */
const encoded = (input: Encoding, code: bigint): bigint =>
  input.width === input.format.width ? code : input.nearest(input.format.value(code));

const inFormat = (inputs: readonly Encoding[], i: number, code: bigint): Values => ({
  a: encoded(inputs[i], code),
  ...(inputs.length > 1 && { a_format: BigInt(i) }),
});

function configure(options: Options): Params {
  const input = options.format('in', { help: "the operand's format", default: 'fp32', kind: UP_TO_FP64 });
  const result = options.format('out', {
    help: "the result's format",
    default: input.name,
    kind: UP_TO_FP64,
  });
  const encoding = options.choice('encoding', {
    help: 'flopoco puts two exception bits above the sign of a and the result, and has no subnormals',
    default: 'ieee',
    choices: ['ieee', 'flopoco'],
  });
  const encode = { ieee, flopoco }[encoding];
  const output = encode(result);
  const isAny = options.flag(
    'any-format',
    `adds the input \`a_format\`, which picks among ${RUN_TIME_FORMATS.join(', ')}`,
  );
  if (isAny && input.name !== 'fp32')
    throw new InputError(`--any-format takes its operands on an fp32 port, so --in cannot be ${input.name}`);
  if (isAny && encoding !== 'ieee')
    throw new InputError(`--any-format takes IEEE and OCP operands, so --encoding cannot be ${encoding}`);
  const tableBits = options.integer('table-bits', {
    help: 'address bits of the table of e^A',
    default: Math.max(3, Math.min(10, Math.ceil((output.fractionBits + 4) / 3))),
    min: 3,
    max: Math.min(LARGEST_TABLE, output.fractionBits + 3),
  });
  const secondTable = (degree: number, guardBits: number): number =>
    new Widths({ output, tableBits, degree, guardBits }).segmentBits;
  const degree = options.integer('degree', {
    help: 'of the polynomial for e^Z − Z − 1; 0 is a table',
    default: [0, 1].find((low) => secondTable(low, 5) <= 10) ?? 2,
    min: 0,
    max: 2,
  });
  // The error bound needs five guard bits. Four are known to do where every input has been tried.
  const fewest = result.name === 'fp32' && input.name === 'fp32' && tableBits === 9 && degree === 0 ? 4 : 5;
  const guardBits = options.integer('guard-bits', {
    help: 'bits below the last of the result',
    default: fewest,
    min: fewest,
    max: 16,
  });
  const shape = { output, tableBits, degree, guardBits };
  const widths = new Widths(shape);
  if (widths.segmentBits > LARGEST_TABLE)
    throw new InputError(
      `the second table would have 2^${widths.segmentBits} entries; raise --table-bits or --degree`,
    );
  const inputs = isAny ? RUN_TIME_FORMATS.map((name) => scalarFormat(name) as FloatFormat) : [input];
  return {
    ...shape,
    inputs: inputs.map(encode),
    widths,
    multiplier: readMultiplier(options),
    tables: lazily(() => tablesOf(shape, widths)),
  };
}

/** Other formats add only multiplexers and exponent offsets in front of the first shifter. */
function operand({ inputs }: Params, { a, a_format }: Signals): Unpacked {
  const [widest, ...others] = inputs.map((input) => input.unpack(a.low(input.width)));
  let chosen = widest;
  for (const [i, narrow] of others.entries()) {
    const isChosen = a_format.eq(i + 1);
    const padding = widest.significand.width - narrow.significand.width;
    chosen = {
      ...widest,
      sign: mux(isChosen, narrow.sign, chosen.sign),
      significand: mux(isChosen, narrow.significand.padLow(padding), chosen.significand),
      exponent: Bounded.mux(isChosen, narrow.exponent.minus(padding), chosen.exponent),
      isInfinity: mux(isChosen, narrow.isInfinity, chosen.isInfinity),
      isNaN: mux(isChosen, narrow.isNaN, chosen.isNaN),
    };
  }
  return chosen;
}
