import { expect, test } from 'vitest';
import { Accumulator, allocate, dot, release, sum } from '../../src/index.js';
import { BLOCK, feederFor } from '../../src/numbers/exact/block-feeder.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { Random } from '../../src/numbers/formats/random.js';
import { inPlace, randomValues, rounded, trueDot, trueSum } from './reference.js';

test('an array stays valid beside others, and a released one comes back as zeros', () => {
  const first = allocate('fp64', 3 * BLOCK).fill(1);
  const second = allocate('float32', 5).fill(2);
  const huge = allocate('fp64', 2 ** 27 + 1);
  huge[BLOCK] = 7;
  expect([sum(first), sum(second), dot(first, huge.subarray(0, 3 * BLOCK))]).toEqual([3 * BLOCK, 10, 7]);
  expect(feederFor(first.subarray(1)).buffer).toBe(first.buffer);
  release(first);
  const third = allocate('fp64', BLOCK);
  expect([third.byteOffset, sum(third), sum(second)]).toEqual([first.byteOffset, 0, 10]);
  for (const array of [first, second.subarray(0), new Float64Array(1)])
    expect(() => release(array)).toThrow('only an array from allocate');
  for (const array of [second, third, huge]) release(array);
  expect(() => allocate('fp16', 1)).toThrow('only fp64 and fp32');
  expect(() => allocate('fp64', -1)).toThrow('whole number from 0');
});

test('a view is read exactly, whatever its blocks hold, and nothing in or beside it changes', () => {
  const random = new Random(25);
  const kinds = [
    [-3, 3],
    [-40, 40],
    [-300, 300],
    [-1074, -1000],
    [60, 62],
    [900, 1023],
  ];
  const oddities = [0, -0, 5e-324, -1e-310, 1e308, Number.POSITIVE_INFINITY, Number.NaN];
  const blocks = (count) => {
    const values = Array.from({ length: count }, () => random.pick(kinds)).flatMap((kind) => [
      ...randomValues(random, 2 * BLOCK, ...kind),
    ]);
    for (let i = random.between(0, 2); i > 0; i--)
      values[random.between(0, values.length - 1)] = random.pick(oddities);
    return values;
  };
  const total = { out: 'ieee-e14m4096' };
  for (let round = 0; round < 40; round++) {
    const Type = round % 8 ? Float64Array : Float32Array;
    const given = [blocks(2), blocks(2)].map((values) => Type.from(values));
    const whole = given.map(inPlace);
    const [from, to] = [random.between(0, 9), 4 * BLOCK - random.between(1, 9)];
    const [a, b] = whole.map((array) => array.subarray(from, to));
    expect(new Accumulator().addAll(a).roundToCode(total)).toBe(code(trueSum(a)));
    expect(new Accumulator().addProducts(a, b).roundToCode(total)).toBe(code(trueDot(a, b)));
    expect([sum(a), dot(a.slice(), b)]).toEqual([rounded(trueSum(a)), rounded(trueDot(a, b))]);
    expect(whole.map((array, i) => array.every((value, at) => Object.is(value, given[i][at])))).toEqual([
      true,
      true,
    ]);
    whole.forEach(release);
  }
  function code(value) {
    return scalarFormat(total.out).round(value).code;
  }
});

test('long runs of the largest significands overflow no bin and no limb', () => {
  const largest = 2 - 2 ** -52;
  for (const tiny of [largest, 2 ** -400]) {
    const values = new Float64Array(3000 * BLOCK).map((_, i) => (i % BLOCK < 2 ? tiny : largest));
    const total = new Accumulator().addAll(values).addProducts([-largest, -tiny], [3000 * (BLOCK - 2), 6000]);
    expect(total.round()).toBe(0);
  }
});
