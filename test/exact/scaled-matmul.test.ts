import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dot, format, matmul } from '../../src/index.js';
import { loadTensor, saveTensor } from '../../src/io/index.js';
import { Random } from '../../src/numbers/formats/random.js';
import { refusal, runJson } from '../support/cli.js';
import { needPython } from '../support/python.js';
import { scratch } from '../support/scratch.js';
import { randomValues } from './reference.js';

const random = new Random(3);
const matrix = (rows, columns) => ({
  data: Float32Array.from(randomValues(random, rows * columns, -4, 4)),
  shape: [rows, columns],
});
const [x, w] = [matrix(3, 160), matrix(4, 160)];

test('batches broadcast as in NumPy', async (context) => {
  const python = needPython(context, 'numpy');
  const cwd = scratch();
  const cases = [
    ['2,1,3,4', '5,4,2', '2', 'a @ b + c'],
    ['2,3,4', '4,2', '3,2', 'a @ b + c'],
    ['2,3,4', '5,4', '5', 'a @ b.mT + c', '--transpose', 'b'],
    ['4,3', '2,4,5', '2,1,5', 'a.mT @ b + c', '--transpose', 'a'],
    ['2,3,4', '4', '1', 'a @ b + c'],
  ];
  const lines = cases.map(
    ([a, b, c, result], i) =>
      `a, b, c = (r.integers(-9, 9, s).astype('f4') for s in ([${a}], [${b}], [${c}])); np.savez('${i}', a=a, b=b, c=c, d=${result})`,
  );
  python(['import numpy as np', 'r = np.random.default_rng(0)', ...lines].join('\n'), { cwd });
  for (const [i, words] of cases.entries()) {
    runJson(['matmul', `${i}.npz:a`, `${i}.npz:b`, '--add', `${i}.npz:c`, ...words.slice(4), '-o', 'd.npy'], {
      cwd,
    });
    expect(await loadTensor(join(cwd, 'd.npy'))).toEqual(await loadTensor(join(cwd, `${i}.npz:d`)));
  }
  expect(refusal(['matmul', '1.npz:a', '0.npz:b', '-o', '-'], { cwd })).toMatch(
    /batches do not fit: 2 and 5/,
  );
});

test('a GPU multiplies the elements of each run, and scales them in fp32', () => {
  const { data } = matmul(x, w, { transpose: 'b', in: 'e4m3', scale: 'block:1x128', like: 'h100' });
  const run = ({ data: values }, row, from, to) => {
    const part = values.subarray(160 * row + from, 160 * row + to);
    const scale = Math.fround(Math.max(...part.map(Math.abs)) / 448);
    return { scale, data: part.map((value) => value / scale), shape: [1, to - from] };
  };
  let total = 0;
  for (const [from, to] of [
    [0, 128],
    [128, 160],
  ]) {
    const [a, b] = [run(x, 2, from, to), run(w, 1, from, to)];
    const [partial] = matmul(a, b, { transpose: 'b', in: 'e4m3', like: 'h100' }).data;
    total = dot([partial, total], [Math.fround(a.scale * b.scale), 1], { out: 'fp32' });
  }
  expect(data[2 * 4 + 1]).toBe(total);
  expect(() => matmul(x, w, { transpose: 'b', in: 'e4m3', scale: 'block:8', like: 'h100' })).toThrow(
    /every 8/,
  );
});

test('bf16 output is the fp32 result, rounded', () => {
  const options = { transpose: 'b', in: 'bf16', like: 'a100' };
  const codes = [...matmul(x, w, options).data].map((value) => Number(format('bf16').encode(value)));
  expect([...matmul(x, w, { ...options, out: 'bf16' }).data]).toEqual(codes);
});

test('a stored weight keeps its scales, and the two errors are told apart', async () => {
  const cwd = scratch();
  await saveTensor(join(cwd, 'x.npy'), x);
  await saveTensor(join(cwd, 'w.npy'), w);
  const product = (output, b, ...words) =>
    runJson(['matmul', 'x.npy', b, '--transpose', 'b', ...words, '-o', output], { cwd });
  const sqnr = (a, b) => runJson(['compare', a, b], { cwd }).sqnr;
  const scaled = ['--in', 'e4m3', '--scale', 'channel'];
  runJson(['convert', 'w.npy', '--out', 'e4m3', '--scale', 'channel', '-o', 'w.safetensors'], { cwd });
  const { like } = product('gpu.npy', 'w.npy', ...scaled, '--like', 'h100');
  product('stored.npy', 'w.safetensors', ...scaled, '--like', 'h100');
  product('rounded.npy', 'w.npy', ...scaled, '--out', 'fp64');
  product('exact.npy', 'w.npy', '--out', 'fp64');
  expect(sqnr('gpu.npy', 'stored.npy')).toBeNull();
  expect(like).toMatchObject({
    quantisation: { sqnr: sqnr('exact.npy', 'rounded.npy') },
    accumulation: { sqnr: sqnr('rounded.npy', 'gpu.npy') },
    total: { sqnr: sqnr('exact.npy', 'gpu.npy') },
  });
  expect(like.quantisation.sqnr).toBeGreaterThan(25);
  expect(like.sqnr).toBeGreaterThan(like.quantisation.sqnr + 20);

  const mixed = product(
    'mixed.npy',
    'w.npy',
    '--in',
    'bf16',
    '--in-b',
    'nvfp4',
    '--like',
    'h100',
    '--out',
    'bf16',
  );
  expect(mixed.like).toMatchObject({
    inputs: ['bf16', 'bf16'],
    steps: ['dequantised B from nvfp4 to bf16', 'added in fp32, then rounded to bf16'],
  });
});
