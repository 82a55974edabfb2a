import { expect, test } from 'vitest';
import { exactProduct, exactSum, finite, isZero, negate } from '../../src/numbers/formats/exact-value.js';
import { fromNumber } from '../../src/numbers/formats/number.js';
import { Random } from '../../src/numbers/formats/random.js';
import { ROUNDING_MODES } from '../../src/numbers/formats/rounding.js';
import { memoryFormat, VectorSpace } from '../../src/numbers/precision/index.js';
import { Storage } from '../../src/numbers/precision/storage.js';
import { aimedValue, canonical, mpfr } from './mpfr.js';

/** Digits have 26 bits. */
const PRECISIONS = [
  2, 25, 26, 27, 28, 52, 53, 54, 78, 79, 80, 105, 106, 128, 131, 132, 256, 512, 521, 522, 4096,
];

function spelled(values) {
  return [...values]
    .map(canonical)
    .map((v) => (isZero(v) ? '0' : `${v.sign} ${v.significand.toString(16)} ${v.exponent}`));
}

test.each(ROUNDING_MODES)('the kernels agree with MPFR under %s', (round) => {
  const random = new Random(7);
  for (const bits of PRECISIONS) {
    for (const exactDot of [false, true]) {
      const space = new VectorSpace(bits, { round, exactDot });
      const step = (sum, [a, b]) =>
        exactDot
          ? mpfr('fma', [a, b, sum], bits, round)
          : mpfr('add', [sum, mpfr('mul', [a, b], bits, round)], bits, round);
      const dot = (pairs) =>
        exactDot
          ? mpfr('set', [exactSum(pairs.map(([a, b]) => exactProduct(a, b)))], bits, round)
          : pairs.reduce(step, fromNumber(0));
      const draw = () => (random.chance(0.05) ? fromNumber(0) : aimedValue(random, bits));
      const n = bits > 600 ? 4 : 10;
      const alpha = aimedValue(random, bits);
      const xs = Array.from({ length: n }, draw);
      const ys = xs.map((x) => (random.chance(0.3) ? negate(space.scalars.multiply(alpha, x)) : draw()));
      const [x, y] = [space.vector(xs), space.vector(ys)];
      const values = Float64Array.from(xs, () =>
        random.pick([1, -5e-324, 0, 3e-310, -1e308, random.fraction() - 0.5, 0.1]),
      );
      const matrix = {
        shape: [3, n],
        rowStart: Uint32Array.of(0, 1, 1, n),
        columnIndex: Uint32Array.from(xs.keys()),
        values,
      };
      const entries = xs.map((value, i) => [fromNumber(values[i]), value]);
      const results = [
        space.dot(x, y),
        ...space.axpy(alpha, x, y),
        ...space.multiply(space.matrix(matrix), x, space.vector([1, 1, 1])),
        ...space.vector(values),
      ];
      const expected = [
        dot(xs.map((value, i) => [value, ys[i]])),
        ...xs.map((value, i) => step(ys[i], [alpha, value])),
        ...[entries.slice(0, 1), [], entries.slice(1)].map(dot),
        ...entries.map(([value]) => space.scalars.from(value)),
      ];
      expect(spelled(results), `${bits} bits, exactDot ${exactDot}`).toEqual(spelled(expected));
    }
  }
});

test.each(ROUNDING_MODES)('long dot products round each product and each sum under %s', (round) => {
  const random = new Random(8);
  for (const bits of [2, 27, 53, 79, 128, 131, 521]) {
    const space = new VectorSpace(bits, { round });
    const { scalars } = space;
    const draw = () => ({ ...aimedValue(random, bits), exponent: random.between(-30, 30) });
    const pairs = [];
    const sums = [fromNumber(0)];
    for (let i = 0; i < 800; i++) {
      // Some terms all but cancel the sum so far.
      const a = draw();
      const b = random.chance(0.1) ? scalars.divide(negate(sums[i]), a) : draw();
      pairs.push([a, b]);
      sums.push(mpfr('add', [sums[i], mpfr('mul', [a, b], bits, round)], bits, round));
    }
    const [x, y] = [0, 1].map((side) => space.vector(pairs.map((pair) => pair[side])));
    const lengths = Array.from({ length: 100 }, (_, i) => 8 * (i + 1));
    const results = lengths.map((n) => space.dot(x.subarray(0, n), y.subarray(0, n)));
    expect(spelled(results), `${bits} bits`).toEqual(spelled(lengths.map((n) => sums[n])));
  }
});

test('a sum that rounding alone takes out of range is refused', () => {
  const space = new VectorSpace(2, { round: 'rup' });
  const x = space.vector(Array(100).fill(finite(0, 1n, 2 ** 19 - 20)));
  expect(space.scalars.compare(space.dot(x.subarray(0, 50), x.subarray(0, 50)), 0)).toBe(1);
  expect(() => space.dot(x, x)).toThrow('outside the range');
});

test.each([53, 520, 16_384])(
  'a long exact dot product at %i bits carries, and cancels to its last bit',
  (bits) => {
    const space = new VectorSpace(bits, { exactDot: true });
    const ones = finite(0, (1n << BigInt(bits)) - 1n, -bits);
    const half = Math.ceil(80_000 / bits);
    const x = space.vector([...Array(2 * half).fill(ones), 3]);
    const y = space.vector([
      ...Array(half).fill(negate(ones)),
      ...Array(half).fill(ones),
      finite(0, 1n, -99_999),
    ]);
    expect(canonical(space.dot(x, y))).toEqual(finite(0, 3n, -99_999));
    const expected = space.scalars.multiply(exactProduct(ones, ones), -half);
    expect(spelled([space.dot(x.subarray(0, half), y.subarray(0, half))])).toEqual(spelled([expected]));
  },
);

test.each([
  'fp16',
  'posit16',
  'int8',
  'unum4-n16k3',
  'bmf-e3f6b5',
  'modunum-e3b3',
  'modposit-k1s1b2',
  'ncposit-es1e6b2',
])('the kernel stores vectors as %s rounds them', (name) => {
  const [format, random, space] = [memoryFormat(name), new Random(3), new VectorSpace(70)];
  const draw = () => ({
    ...aimedValue(random, 20),
    exponent: random.between(-55, name === 'fp16' ? -6 : 20),
  });
  const values = Array.from({ length: 600 }, draw);
  const stored = new Storage(space, format).store(space.vector(values));
  expect(spelled(stored)).toEqual(spelled(values.map((value) => format.value(format.round(value).code))));
});

test('vectors refuse what they cannot hold or reach', () => {
  const space = new VectorSpace(64);
  const huge = space.vector([finite(0, 1n, 2 ** 20)]);
  expect(() => space.dot(huge, huge)).toThrow('outside the range');
  expect(() => space.vector(Float64Array.of(Number.NaN))).toThrow('only finite');
  expect(() => space.dot(huge, space.vector(2))).toThrow('lengths differ');
  expect(() => space.dot(huge, new VectorSpace(64).vector(1))).toThrow('this VectorSpace');
  expect(() => huge.get(1)).toThrow('from 0 to 0');
  expect(() => space.vector(1e9)).toThrow('the limit is 4 GB');
});

test('addresses beyond 2 GB work', () => {
  const space = new VectorSpace(64);
  // Never touched, so it costs no real memory.
  space.vector(6e7);
  const x = space.vector(Float64Array.of(3, -4));
  const matrix = {
    shape: [1, 2],
    rowStart: Uint32Array.of(0, 2),
    columnIndex: Uint32Array.of(0, 1),
    values: Float64Array.of(5, 2),
  };
  const results = [space.dot(x, x), ...space.multiply(space.matrix(matrix), x, space.vector(1))];
  expect(results.map((value) => space.scalars.toNumber(value))).toEqual([25, 7]);
});
