import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  Accumulator,
  correlation,
  covariance,
  cumulativeSum,
  format,
  mean,
  norm,
  standardDeviation,
  sum,
  sumBy,
  variance,
} from '../../src/index.js';
import { Random } from '../../src/numbers/formats/random.js';
import { ROUNDING_MODES } from '../../src/numbers/formats/rounding.js';
import { randomValues } from './reference.js';

const random = new Random(5);
const UNIT = 1n << 1074n;

/** A number in units of 2^-1074. */
function integer(value) {
  const { sign, significand, exponent } = format('fp64').decodeExact(format('fp64').encode(value));
  return (sign ? -significand : significand) << BigInt(exponent + 1074);
}

const total = (terms) => terms.reduce((a, b) => a + b, 0n);
const spread = (x, y) => BigInt(x.length) * total(x.map((a, i) => a * y[i])) - total(x) * total(y);

function root(square) {
  let guess = 1n << BigInt(2 * square.toString(16).length);
  while (guess * guess > square) guess = (guess + square / guess) / 2n;
  return guess;
}

/** top / bottom, or its root, rounded from 2,300 decimal places and a mark for any more. */
function rounded(top, bottom, { out, round }, isRoot = false) {
  const scaled = (top < 0n ? -top : top) * 10n ** (isRoot ? 4600n : 2300n);
  const digits = isRoot ? root(scaled / bottom) : scaled / bottom;
  const more = (isRoot ? digits * digits : digits) * bottom === scaled ? 0 : 1;
  return format(out).decode(format(out).encode(`${top < 0n ? '-' : ''}${digits}${more}e-2301`, round));
}

test.each([
  ['ordinary', (n) => randomValues(random, n, -3, 3)],
  ['far from zero', (n) => randomValues(random, n, -3, 3).map((x) => x + 1e12)],
  ['short', (n) => Array.from({ length: n }, (_, i) => i + random.between(1, 3) / 4)],
  ['wide', (n) => randomValues(random, n, -1000, 1000)],
  ['tiny', (n) => randomValues(random, n, -545, -525)],
  ['subnormal', (n) => randomValues(random, n, -1070, -1030)],
])('statistics of %s values are rounded once', (_, make) => {
  for (let round = 0; round < 18; round++) {
    const options = {
      out: ['fp64', 'fp32', 'fp64', 'bf16'][round % 4],
      round: ROUNDING_MODES[round < 6 ? 0 : round % 6],
    };
    const [xs, ys] = [0, 1].map(() => make([2, 4, 7, 40][Math.floor(round / 2) % 4]));
    const [x, y] = [xs, ys].map((values) => values.map(integer));
    const n = BigInt(x.length);
    const both = spread(x, y);
    expect([
      mean(xs, options),
      variance(xs, options),
      standardDeviation(xs, { ...options, population: true }),
      norm(xs, options),
      covariance(xs, ys, options),
      correlation(xs, ys, options),
    ]).toEqual([
      rounded(total(x), n * UNIT, options),
      rounded(spread(x, x), n * (n - 1n) * UNIT * UNIT, options),
      rounded(spread(x, x), n * n * UNIT * UNIT, options, true),
      rounded(total(x.map((a) => a * a)), UNIT * UNIT, options, true),
      rounded(both, n * (n - 1n) * UNIT * UNIT, options),
      rounded(both < 0n ? -both * both : both * both, spread(x, x) * spread(y, y), options, true),
    ]);
    const terms = [...xs, ...xs.map((value) => -value), ...ys, Infinity, 1];
    expect([...cumulativeSum(terms, options)]).toEqual(
      terms.map((_, i) => sum(terms.slice(0, i + 1), options)),
    );
    const byKey = sumBy(terms, { ...options, key: (_, i) => i % 3 });
    expect([...byKey]).toEqual(
      [0, 1, 2].map((key) => [
        key,
        sum(
          terms.filter((_, i) => i % 3 === key),
          options,
        ),
      ]),
    );
  }
});

test('edges', () => {
  expect([
    mean([]),
    variance([1]),
    variance([1, Infinity]),
    correlation([1, 1], [1, 2]),
    norm([Infinity, NaN]),
  ]).toEqual(Array(5).fill(NaN));
  expect([
    mean([-0]),
    mean([1e308, 1e308]),
    mean([1, -Infinity]),
    norm([]),
    norm([-Infinity]),
    variance([0.1, 0.1, 0.1]),
  ]).toEqual([-0, 1e308, -Infinity, 0, Infinity, 0]);
  expect(variance([2n ** 60n + 1n, 2n ** 60n + 3n])).toBe(2);
});

test('accessors, missing values and axes', () => {
  const rows = [
    { x: 1, y: 2 },
    { x: null, y: 9 },
    { x: 3, y: 0 },
  ];
  const value = (row) => row.x;
  expect(mean(rows, { value, skipMissing: true })).toBe(2);
  expect(() => sum(rows, { value })).toThrow(/index 1 .* null/);
  expect(() => sum([null, 'a'], { skipMissing: true })).toThrow(/index 1/);
  expect(covariance(rows, rows, { value: [value, (row) => row.y], skipMissing: true })).toBe(-2);
  const matrix = { data: Float32Array.of(1e30, 1, -1e30, 2, 3, 4), shape: [2, 3] };
  expect([[...sum(matrix, { axis: 1 })], mean(matrix, { axis: 0 })[1]]).toEqual([[1, 9], 2]);
  expect(() => sum(matrix, { axis: 2 })).toThrow(/axis/);
});

test('a sliding window never drifts, and special values leave no trace', () => {
  const values = randomValues(random, 300, -200, 200);
  Object.assign(values, { 3: Infinity, 5: Infinity, 50: NaN, 52: NaN, 90: -Infinity, 95: Infinity });
  let window = new Accumulator().addAll(values.slice(0, 10));
  for (let end = 10; end < values.length; end++) {
    window = Accumulator.fromBytes(
      window
        .add(values[end])
        .subtract(values[end - 10])
        .toBytes(),
    );
    expect(window.toBytes()).toEqual(new Accumulator().addAll(values.slice(end - 9, end + 1)).toBytes());
  }
  expect(() => window.subtract(NaN)).toThrow(/not among the terms/);
});

test('a state of version 2 still opens', () => {
  const total = Accumulator.fromBytes(readFileSync(new URL('../fixtures/total-v2.state', import.meta.url)));
  expect([total.subtract(Infinity).round(), total.subtract(Infinity).round()]).toEqual([Infinity, 0.5]);
});
