import { patternedBits } from '../../generator/kit/cases/codes.js';
import type { Bench } from '../../generator/kit/definition/bench.js';
import { programmableUnit } from '../../generator/kit/definition/define.js';
import type { Unit, Values } from '../../generator/kit/definition/unit.js';
import { toHex } from '../../numbers/formats/bits.js';
import { type ExactValue, exactProduct, finite, isZero, negate } from '../../numbers/formats/exact-value.js';
import type { Random } from '../../numbers/formats/random.js';
import { Flag } from '../../numbers/formats/rounding.js';
import { Unum4Format } from '../../numbers/formats/unum4.js';
import { unroundedQuotient, unroundedSum } from '../../numbers/precision/operations.js';
import { buildUnum4Fpu, OPERATIONS, quotientBits, type Unum4Params } from './circuit.js';

export type Operation = readonly [op: number, a: bigint, b: bigint];

/** The edges from `start` to `done`. */
export function cyclesOf(params: Unum4Params, op: number): number {
  const processing = { add: 6, subtract: 6, multiply: 4, divide: 6 + quotientBits(params) }[OPERATIONS[op]];
  return 3 + processing + (params.round === 'rne' ? 4 : 3);
}

export function modelOf({ format, round }: Unum4Params, [op, a, b]: Operation): Values {
  const [x, y, bits] = [format.value(a), format.value(b), format.width];
  const exact: ExactValue = {
    add: () => unroundedSum(x, y, bits, round),
    subtract: () => unroundedSum(x, negate(y), bits, round),
    divide: () => unroundedQuotient(x, y, bits),
    multiply: () => exactProduct(x, y),
  }[OPERATIONS[op]]();
  const { code, flags } = format.round(exact, round);
  const underflow = exact.kind === 'finite' && !isZero(exact) && code === format.zeroCode;
  return {
    o: code,
    overflow: BigInt((flags & Flag.overflow) !== 0),
    underflow: BigInt(underflow),
    div_by_zero: BigInt(exact.kind !== 'finite'),
  };
}

const QUIET = { done: 0n, overflow: 0n, underflow: 0n, div_by_zero: 0n };

/** Starts each operation as the one before it is done, or with a generator sometimes later, among noise. */
export function runOperations(
  params: Unum4Params,
  bench: Bench,
  operations: Iterable<Operation>,
  random?: Random,
): void {
  const { width } = params.format;
  for (const operation of operations) {
    const [op, a, b] = operation;
    bench.set({ start: 1n, op: BigInt(op), a, b });
    bench.tick();
    bench.newCase(() => `${OPERATIONS[op]} ${toHex(a, width)}, ${toHex(b, width)}`);
    bench.set({
      start: 0n,
      ...(random && { op: random.bits(2), a: random.bits(width), b: random.bits(width) }),
    });
    const expectAll = (wanted: Values): void => {
      for (const port in wanted) bench.expect(port, wanted[port]);
    };
    for (let cycle = 1; cycle < cyclesOf(params, op); cycle++) {
      expectAll(QUIET);
      bench.tick();
    }
    const wanted = modelOf(params, operation);
    expectAll({ ...wanted, done: 1n });
    while (random?.chance(0.2)) {
      bench.tick();
      expectAll({ ...QUIET, o: wanted.o });
    }
  }
  bench.tick();
}

function* aimedOperations({ format }: Unum4Params, random: Random, count: number): Iterable<Operation> {
  const { width, precision, zeroCode, minCode, maxCode, lsb, msb } = format;
  const near = (exponent: number): bigint => {
    const significand = patternedBits(random, precision) | (1n << BigInt(precision));
    return format.round(
      finite(random.pick([0, 1] as const), significand, exponent - precision + random.between(-2, 2)),
    ).code;
  };
  for (let i = 0; i < count; i++) {
    const centre = random.pick([
      0,
      lsb,
      lsb + precision,
      lsb >> 1,
      msb,
      msb >> 1,
      2 ** random.between(0, 2 ** format.k - 1),
    ]);
    const draw = (): bigint =>
      random.pick([
        () => near(centre),
        () => near(centre),
        () => near(centre - random.between(0, width)),
        () => near(0),
        () => random.bits(width),
        () => random.pick([zeroCode, minCode, maxCode, 0n]),
      ])();
    yield [random.between(0, 3), draw(), draw()];
  }
}

export const unum4Fpu: Unit = programmableUnit<Unum4Params>({
  name: 'unum4-fpu',
  summary: 'add, subtract, multiply and divide in the tapered Unum Type-IV format',
  architectures: [
    {
      name: 'serial-divide',
      summary: 'unpack, process and pack stages, with a divider that gives one bit a cycle',
      credit:
        'Micaela Serôdio, "Unum Type-IV: A Floating-Point Unit with Dynamically Varying Exponent and Mantissa Sizes"',
      plan: (params) => ({ latency: null, interval: null, build: (inputs) => buildUnum4Fpu(params, inputs) }),
    },
  ],
  configure: (options) => ({
    format: options.format('format', {
      help: 'the format of the operands and the result',
      default: 'unum4-n32k4',
      kind: {
        description: 'a Unum-IV format, unum4-nNkK',
        accepts: (format) => format instanceof Unum4Format,
      },
    }),
    round: options.choice('round', {
      help: "the rounding; rdn is two's-complement truncation",
      default: 'rne',
      choices: ['rne', 'rdn'],
    }),
  }),
  contract(params) {
    const [add, , divide, multiply] = OPERATIONS.map((_, op) => cyclesOf(params, op));
    return `a + b, a − b, a / b or a × b for op 0 to 3, rounded once to ${params.format.name} (${params.round}) and saturated, ${add}, ${add}, ${divide} or ${multiply} cycles after start.`;
  },
  ports: ({ format: { width } }) => ({
    inputs: { start: 1, op: 2, a: width, b: width },
    outputs: { o: width, done: 1, overflow: 1, underflow: 1, div_by_zero: 1 },
  }),
  small: { format: 'unum4-n8k2' },
  sweep: [{ format: 'unum4-n4k1' }, { format: 'unum4-n16k3', round: 'rdn' }, { format: 'unum4-n64k4' }],
  drive: (params, bench, random, cases) =>
    runOperations(params, bench, aimedOperations(params, random, cases), random),
});
