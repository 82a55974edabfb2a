import { expect, test } from 'vitest';
import { Accumulator, intervalSum, multiwordDot, multiwordSum, sum, treeSum } from '../../src/index.js';
import { Random } from '../../src/numbers/formats/random.js';

const spread = (random, count, window) =>
  Array.from(
    { length: count },
    () => (1 + random.fraction()) * 2 ** (random.between(0, window - 1) - window / 2),
  );

test.for([
  [10, 2, 0],
  [100, 3, 42.1],
  [1000, 20, 93.9],
  [2000, 39, 96.9],
])('treeSum needs the published passes for exponents over %i', ([window, zeroSumPasses, percentLeft]) => {
  const random = new Random(window);
  const positive = spread(random, 4096, window);
  const mixed = positive.map((value) => (random.chance(0.5) ? value : -value));
  const mean = mixed.reduce((a, b) => a + b) / mixed.length;
  for (const values of [positive, mixed, mixed.map((value) => value - mean)])
    expect(treeSum(values)).toMatchObject({ sum: sum(values), passes: 2 });
  expect(Math.abs((100 * treeSum(positive).residues) / 4096 - percentLeft)).toBeLessThan(2.5);
  const half = positive.slice(0, 2048);
  expect(treeSum(random.shuffle([...half, ...half.map((value) => -value)]))).toMatchObject({
    sum: 0,
    passes: zeroSumPasses,
  });
});

test('treeSum settles near ties, also below a power of two', () => {
  expect(treeSum([1, -(2 ** -54), -(2 ** -200)]).sum).toBe(1 - 2 ** -53);
  expect(treeSum([1, 2 ** -53, 2 ** -200]).sum).toBe(1 + 2 ** -52);
  expect(treeSum([-0, -0]).sum).toBe(-0);
  const random = new Random(1);
  const sign = () => random.pick([1, -1]);
  for (let round = 0; round < 3000; round++) {
    const tiny = () => sign() * 2 ** -random.pick([106, 107, 160, 200, 300]);
    const near = [
      sign() * random.pick([1, 1.5, 1 + 2 ** -52, 2 - 2 ** -52]),
      sign() * 2 ** -random.pick([53, 54]),
    ];
    const values = random.shuffle([...near, ...Array.from({ length: random.between(0, 5) }, tiny)]);
    expect(treeSum(values).sum, values.join()).toBe(sum(values));
  }
  expect(() => treeSum([1e308, 1e308, -1e308])).toThrow(/partial sum in the tree overflows/);
});

test('intervalSum encloses tightly, and opens a bound that it rounds', () => {
  const closed = (lower, upper) => ({ lower, upper });
  const unbounded = { lower: -1, upper: Infinity, lowerOpen: true, upperOpen: true };
  expect(intervalSum([closed(3, 3), closed(1, 2), closed(4, 5), unbounded])).toEqual({
    ...unbounded,
    lower: 7,
  });
  expect(intervalSum([closed(1, 1), closed(0, 2 ** -40)], { out: 'fp32' })).toEqual({
    lower: 1,
    upper: 1 + 2 ** -23,
    lowerOpen: false,
    upperOpen: true,
  });
  expect(() => intervalSum([closed(0, 0), closed(2, 1)])).toThrow(/interval 2 needs/);
  expect(() => intervalSum([], { out: 'e4m3' })).toThrow(/infinities/);
});

test('multiword results are the exact ones, word by word', () => {
  const random = new Random(2);
  const integer = (words) => words.reduce((total, word) => total + BigInt(word), 0n);
  for (const length of [2, 4]) {
    const number = () =>
      Array.from({ length }, (_, i) => random.between(-(2 ** 52), 2 ** 52) * 2 ** (53 * (length - 1 - i)));
    const [as, bs] = [0, 1].map(() => Array.from({ length: 20 }, number));
    expect(integer(multiwordSum(as, length + 1))).toBe(integer(as.flat()));
    const product = as.reduce((total, a, i) => total + integer(a) * integer(bs[i]), 0n);
    expect(integer(multiwordDot(as, bs, 2 * length + 1))).toBe(product);
    expect(multiwordDot(as, bs).slice(0, 2)).toEqual([
      Number(product),
      Number(product - BigInt(Number(product))),
    ]);
  }
  expect(multiwordDot([[Infinity, 0]], [[1, -1e-20]])).toEqual([Infinity, 0]);
  expect(new Accumulator().addAll([1, 2 ** -80]).toWords(3)).toEqual([1, 2 ** -80, 0]);
  expect(() => multiwordSum([1, 2])).toThrow(/number 1 must be an array/);
});
