import { expect, test } from 'vitest';
// Workers load compiled files.
import { dot, InputError, matmul, sum } from '../../dist/index.js';
import * as parallel from '../../dist/parallel.js';
import { Random } from '../../src/numbers/formats/random.js';
import { randomValues } from './reference.js';

const random = new Random(1);
const [a, b] = [0, 1].map(() => Float64Array.from(randomValues(random, 37 * 50, -6, 6)));
const [left, right] = [a, b].map((data) => ({ data, shape: [37, 50] }));

test('sum and dot give the bits of one thread', async () => {
  expect(await parallel.sum(a, { threads: 3, round: 'rup' })).toBe(sum(a, { round: 'rup' }));
  expect(await parallel.dot(a, b, { threads: 2, out: 'fp32' })).toBe(dot(a, b, { out: 'fp32' }));
  expect(await parallel.sum(new Set([1, 2]))).toBe(3);
});

test.each([
  { add: { data: a.subarray(0, 37 * 37), shape: [37, 37] } },
  { in: 'posit64', out: 'posit128' },
  { in: 'nvfp4', like: 'b200' },
])('matmul gives the bits of one thread (%#)', async (chosen) => {
  const options = { ...chosen, transpose: 'b' };
  expect(await parallel.matmul(left, right, { ...options, threads: 2 })).toEqual(
    matmul(left, right, options),
  );
});

test('refusals stay InputErrors', async () => {
  const bad = { ...left, data: a.with(0, Number.NaN) };
  await expect(parallel.matmul(bad, right, { transpose: 'b', out: 'int8', threads: 2 })).rejects.toThrow(
    InputError,
  );
  await expect(parallel.dot(a, b.subarray(1), { threads: 2 })).rejects.toThrow(/lengths differ/);
  await expect(parallel.sum(a, { threads: 0 })).rejects.toThrow(/threads must be/);
});

test('one thread reports the progress of a long product, and gives the same bits', async () => {
  const ramp = (length) => Float32Array.from({ length }, (_, i) => (i % 61) / 8 - 3);
  const [a, b] = [
    { data: ramp(64 * 512), shape: [64, 512] },
    { data: ramp(512 * 384), shape: [512, 384] },
  ];
  const options = { in: 'fp16', like: 'mi300', threads: 1 };
  const done = [];
  const product = await parallel.matmul(a, b, { ...options, onProgress: (rows) => done.push(rows) });
  expect(done).toEqual([32, 64]);
  expect(product).toEqual(await parallel.matmul(a, b, options));
});
