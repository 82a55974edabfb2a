import { describe, expect, test } from 'vitest';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { Flag, MODE_CODES } from '../../src/numbers/formats/rounding.js';
import { build, expectCircuitPasses } from '../support/hardware.js';
import { everyCase } from './scalar-bench.js';
import { testFloatCases } from './scalar-vectors.js';

const EVERYTHING = { round: 'dynamic', flags: true };
const ARCHITECTURES = ['recurrence', 'serial', 'newton'];

describe.each(ARCHITECTURES)('%s', (arch) => {
  test.for(['div', 'sqrt'])('%s passes every TestFloat vector', (unit, context) => {
    const options = { in: 'fp32', out: 'fp32', flags: true };
    const cases = testFloatCases(context, { name: `f32_${unit}`, options }, 'rne', false);
    expectCircuitPasses(build(unit, { ...options, arch }), { cases });
  });

  test.each([
    ['fp64', 'fp64'],
    ['fp32', 'e4m3'],
    ['e5m2fnuz', 'fp32'],
    ['binary8p1', 'binary8p1'],
    ['posit16', 'posit16'],
  ])('agrees with the model from %s to %s', (input, out) => {
    for (const unit of ['div', 'sqrt'])
      expectCircuitPasses(build(unit, { in: input, out, arch, ...EVERYTHING }), { cases: 200 });
  });

  test("gives the host's root of every 8-bit value, and its quotient of every 6-bit pair", () => {
    for (const format of ['e4m3', 'e5m2', 'binary8p4', 'posit8'])
      expectCircuitPasses(build('sqrt', { format, arch, round: 'dynamic' }), {
        cases: everyCase(format, Math.sqrt),
      });
    expectCircuitPasses(build('div', { format: 'ieee-e3m2', arch, round: 'dynamic' }), {
      cases: everyCase('ieee-e3m2', (a, b) => a / b),
    });
  });
});

test('serial trades its interval for steps, and only newton multiplies', () => {
  const count = ({ circuit }, kind) => circuit.signals.filter(({ op }) => op.kind === kind).length;
  const [unrolled, serial, newton] = ARCHITECTURES.map((arch) => build('div', { arch }));
  const faster = build('div', { arch: 'serial', 'bits-per-cycle': 4, ...EVERYTHING });
  expect([unrolled, serial, faster, newton].map(({ interval }) => interval)).toEqual([1, 27, 8, 1]);
  expect(count(unrolled, 'add') - count(serial, 'add')).toBe(25);
  expect([unrolled, serial, newton].map((unit) => count(unit, 'mul') > 0)).toEqual([false, false, true]);
  expectCircuitPasses(faster, { cases: 300 });
});

test('only a finite number over zero divides by zero', () => {
  const fp16 = scalarFormat('fp16');
  const { divideByZero, invalid } = Flag;
  const cases = [
    [1, -0, -Infinity, divideByZero],
    [Infinity, 0, Infinity, 0],
    [0, 0, Number.NaN, invalid],
    [Infinity, Infinity, Number.NaN, invalid],
    [-1, Infinity, -0, 0],
  ].map(([a, b, result, flags]) => ({
    items: [{ a: fp16.encode(a), b: fp16.encode(b), mode: BigInt(MODE_CODES.rtz) }],
    wanted: { result: fp16.encode(result), flags: BigInt(flags) },
  }));
  expectCircuitPasses(build('div', { format: 'fp16', ...EVERYTHING }), { cases });
});
