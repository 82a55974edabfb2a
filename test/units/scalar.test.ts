import { describe, expect, test } from 'vitest';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { Flag, MODE_CODES, ROUNDING_MODES } from '../../src/numbers/formats/rounding.js';
import { build, expectCircuitPasses, expectVerilogPasses } from '../support/hardware.js';
import { operator } from './scalar-bench.js';
import { TESTFLOAT, testFloatCases } from './scalar-vectors.js';

const EVERYTHING = { round: 'dynamic', flags: true };
const modeCode = (mode) => BigInt(MODE_CODES[mode]);

test.for(TESTFLOAT)('every $name vector of TestFloat passes', (operation, context) => {
  const cases = operation.modes.flatMap((mode) => testFloatCases(context, operation, mode, true));
  for (const target of ['xc7', 'asic'])
    expectCircuitPasses(build(operation.unit, { ...operation.options, round: 'dynamic', target }), { cases });
});

describe.each(['add', 'mul', 'fma'])('%s', (name) => {
  test.each([
    ['ieee-e3m2', 'ieee-e3m2'],
    ['ieee-e9m13', 'ieee-e9m13'],
    ['e4m3', 'e4m3'],
    ['e5m2fnuz', 'e2m1'],
    ['fp16', 'fp32'],
    ['posit16', 'posit16'],
    ['posit8es0', 'fp16'],
    ['bf16', 'posit8es3'],
  ])('agrees with its model from %s to %s', (input, out) => {
    operator(name, { in: input, out, ...EVERYTHING }).checkOwnCases(800);
  });

  test.each([
    ['ieee-e2m1', 'ieee-e2m1'],
    ['ieee-e3m2', 'ieee-e3m2'],
    ['ieee-e2m5', 'ieee-e5m2'],
    ['e4m3', 'e2m1'],
    ['fp16', 'fp32'],
    ['fp32', 'fp32'],
    ['posit8es0', 'fp16'],
    ['bf16', 'posit8es3'],
  ])('agrees with its model from %s to %s where it counts zeros ahead', (input, out) => {
    operator(name, { in: input, out, target: 'asic', ...EVERYTHING }).checkOwnCases(1500);
  });

  test.each(ROUNDING_MODES)('agrees with its model when %s is fixed', (round) => {
    operator(name, { format: 'ieee-e3m2', round, flags: true }).checkOwnCases(400);
  });
});

test.each([
  'e4m3',
  'e5m2',
  'fp16',
  'binary8p1',
  'binary8p4',
  'posit8es0',
  'posit8es1',
  'posit8',
  'posit8es3',
  'int8',
  'uint8',
])('convert takes fp32 to %s and back', (narrow) => {
  operator('convert', { in: 'fp32', out: narrow, ...EVERYTHING }).checkOwnCases(500);
  operator('convert', { in: narrow, out: 'fp32', ...EVERYTHING }).checkOwnCases(200);
});

test('--multiplier logic leaves no product to synthesis, and gives the same results', () => {
  const hasProduct = (unit) => unit.circuit.signals.some(({ op }) => op.kind === 'mul');
  const unit = build('fma', { format: 'fp16', multiplier: 'logic' });
  expect([hasProduct(build('fma', { format: 'fp16' })), hasProduct(unit)]).toEqual([true, false]);
  expectCircuitPasses(unit, { cases: 500 });
});

describe('faults that are common in other libraries', () => {
  const { inexact, underflow, overflow } = Flag;
  const outcome = (result, flags) => ({ result, flags: BigInt(flags) });

  test('a zero product keeps its sign when rounding down', () => {
    const [mul, fma] = ['mul', 'fma'].map((name) => operator(name, { format: 'fp16', round: 'rdn' }).run);
    expect(mul({ a: 0n, b: 0x3c00n }).result).toBe(0n);
    expect(fma({ a: 0n, b: 0x3c00n, c: 0n }).result).toBe(0n);
    expect(fma({ a: 0n, b: 0xbc00n, c: 0n }).result).toBe(0x8000n);
    expect(fma({ a: 0x3c00n, b: 0x3c00n, c: 0xbc00n }).result).toBe(0x8000n);
  });

  test('underflow at the subnormal boundary is judged after rounding', () => {
    const { run } = operator('convert', { in: 'fp32', out: 'fp16', flags: true });
    // Both become 2^-14, but only the second would with an unbounded exponent.
    expect(run({ a: 0x387fe000n })).toEqual(outcome(0x0400n, inexact | underflow));
    expect(run({ a: 0x387ff000n })).toEqual(outcome(0x0400n, inexact));
  });

  test('the mode travels with its operands through a pipeline', (context) => {
    // 1 + 2^-11 is a tie in fp16, and neighbours in this order round it differently.
    const results = { rne: 0x3c00n, rup: 0x3c01n, rtz: 0x3c00n, rmm: 0x3c01n, rdn: 0x3c00n, rod: 0x3c01n };
    const round = Object.entries(results).map(([mode, result]) => ({
      items: [{ a: 0x3c00n, b: 0x3c00n, c: 0x1000n, mode: modeCode(mode) }],
      wanted: outcome(result, inexact),
    }));
    const unit = build('fma', { format: 'fp16', latency: 4, ...EVERYTHING });
    return expectVerilogPasses(context, unit, { cases: Array(10).fill(round).flat() });
  });

  test.each(['fp64', 'fp32', 'bf16', 'e5m2', 'ieee-e9m13'])(
    'an all-ones %s significand carries on rounding',
    (name) => {
      const format = scalarFormat(name);
      const { run } = operator('add', { format: name, flags: true });
      const [two, halfStep] = [format.encode(2), 2 ** -format.precision];
      expect(run({ a: two - 1n, b: format.encode(halfStep) })).toEqual(outcome(two, inexact));
      expect(run({ a: format.maxCode, b: format.encode(halfStep * 2 ** format.msb) })).toEqual(
        outcome(format.infinityCode, overflow | inexact),
      );
    },
  );

  test('a posit that is cut inside its exponent rounds its bit string', () => {
    const posit8 = scalarFormat('posit8');
    const { run } = operator('mul', { format: 'posit8' });
    const times = (a, b) => posit8.decode(run({ a: posit8.encode(a), b: posit8.encode(b) }).result);
    // The neighbours are 2^20 and 2^24, and the tie is 2^22, far below their mean.
    expect([4, 5, -5].map((factor) => times(2 ** 20, factor))).toEqual([2 ** 20, 2 ** 24, -(2 ** 24)]);
    expect([times(2 ** 24, 2 ** 24), times(2 ** -24, 2 ** -24)]).toEqual([2 ** 24, 2 ** -24]);
  });
});

test.each(['fp16', 'e4m3fnuz', 'binary8p1', 'posit8'])('the sign inputs negate %s operands', (format) => {
  const [encode, decode] = [
    (x) => scalarFormat(format).encode(x),
    (code) => scalarFormat(format).decode(code),
  ];
  const add = operator('add', { format, subtract: true, ...EVERYTHING });
  const fma = operator('fma', { format, negate: true, ...EVERYTHING });
  expect(decode(add.run({ a: encode(1), b: encode(2), subtract: 1n, mode: 0n }).result)).toBe(-1);
  const operands = { a: encode(1), b: encode(2), c: encode(2), mode: 0n };
  const results = [0n, 1n, 2n, 3n].map((negate) => decode(fma.run({ ...operands, negate }).result));
  expect(results).toEqual([4, 0, 0, -4]);
  for (const unit of [add, fma]) unit.checkOwnCases(800);
});

test('a NaN converts to the integer 0, or under --nan max to the largest', () => {
  const of = (options) =>
    operator('convert', { in: 'fp32', flags: true, ...options }).run({ a: 0xffc00000n });
  expect(of({ out: 'int32' })).toEqual({ result: 0n, flags: 16n });
  expect(of({ out: 'int32', nan: 'max' })).toEqual({ result: 0x7fffffffn, flags: 16n });
  expect(of({ out: 'uint8', nan: 'max' }).result).toBe(0xffn);
  expect(() => of({ out: 'fp16', nan: 'max' })).toThrow('--nan max is for an integer --out');
});
