import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { format, matmul } from '../../src/index.js';
import { findGpuUnit, gpuDot, gpuUnitsFor } from '../../src/numbers/exact/gpu/index.js';
import { MEASURED_GPUS } from '../../src/numbers/exact/gpu/table.js';
import { needData } from '../support/needs.js';

/** One dot product through the public call. */
function like(gpu, input, a, b, c = 0, options = {}) {
  const row = (values) => ({ data: values, shape: [1, values.length] });
  const product = matmul(row(a), row(b), { like: gpu, in: input, transpose: 'b', add: row([c]), ...options });
  return product.format === 'fp16' ? format('fp16').decode(product.data[0]) : product.data[0];
}

test('every result measured on a GPU', (context) => {
  const root = needData(context, 'tensor-cores');
  let cases = 0;
  for (const gpu of MEASURED_GPUS.map((name) => (name === 'ada' ? 'Ada' : name.toUpperCase()))) {
    for (const input of readdirSync(join(root, gpu))) {
      const path = (name, type) => join(root, gpu, input, `${name}_${gpu}_${type}.txt`);
      const read = (name, type, radix) =>
        readFileSync(path(name, type), 'utf8')
          .trim()
          .split('\n')
          .map((line) => Uint32Array.from(line.trim().split(' '), (word) => Number.parseInt(word, radix)))
          .map((words) => new Float32Array(words.buffer));
      const [a, b, c] = [read('a', input, 16), read('b', input, 16), read('c', 'fp32', 2)];
      for (const out of ['fp32', 'fp16'].filter((type) => existsSync(path('d', type)))) {
        const measuredWithoutC = /^H/.test(gpu) && /^E/.test(input) && out === 'fp32';
        const got = a.map((x, i) => like(gpu, input, x, b[i], measuredWithoutC ? 0 : c[i][0], { out }));
        expect(got, `${gpu} ${input} to ${out}`).toEqual(read('d', out, 2).map(([d]) => d));
        const name = format(input).name;
        expect(findGpuUnit(gpu, [name, name], out).measured).toBe(true);
        cases += got.length;
      }
    }
  }
  expect(cases).toBe(48 * 400);
});

const u = 2 ** -24;
const four = (value) => [value, value, value, value];

// After Fasi, Higham, Mikaitis and Pranesh, "Numerical behavior of NVIDIA tensor cores".
test.each([
  [[1, 1], [2, 3 * u], 0, [2, 2, 2]],
  [[1], [1], u - 1, [2 * u, u, u]],
  [[1, 1], [1, -u], u - 1, [2 * u, 0, 0]],
  [four(1), four(u), 1 - u, [1 + 2 * u, 1 + 2 * u, 1 + 2 * u]],
  [four(1), four(u), 1, [1, 1 + 4 * u, 1 + 4 * u]],
  [four(1), [1, 1.5, 1.75, 1.875], 1.875, [8, 8, 8]],
  [four(2 ** -12), four(2 ** -13), 1, [1, 1, 1 + 2 * u]],
])('V100, A100 and H100 on directed case %#', (a, b, c, results) => {
  expect(['v100', 'a100', 'h100'].map((gpu) => like(gpu, 'fp16', a, b, c))).toEqual(results);
  const units = gpuUnitsFor('fp16').filter(({ gpu }) => ['v100', 'a100', 'h100'].includes(gpu));
  expect(units.map((unit) => gpuDot(unit)(a, b, c))).toEqual(results);
});

test('the alignment exponent has a floor', () => {
  const tiny = (gpu, small) => like(gpu, 'bf16', [2 ** -70, 2 ** -80], [2 ** -70, -(2 ** small)]) / 2 ** -149;
  expect([tiny('h100', -80), tiny('h100', -79), tiny('h100', -78)]).toEqual([0x200, 0x200, 0x1ff]);
  expect([tiny('a100', -77), tiny('a100', -76)]).toEqual([0x200, 0x1ff]);
  // Half of the least fp16 value is a tie, which the second product breaks unless it is cut off.
  const tie = (gpu, small) => like(gpu, 'fp16', [2 ** -12, u], [2 ** -13, 2 ** small], 0, { out: 'fp16' });
  for (const [gpu, last] of Object.entries({ v100: -18, a100: -20, h100: -22 }))
    expect([tie(gpu, last), tie(gpu, last - 1)], gpu).toEqual([u, 0]);
});

test.for([
  ['a10', 'a100'],
  ['RTX 3080 Ti', 'a100'],
  ['l20', 'ada'],
  ['h800', 'h100'],
  ['mi325x', 'mi300'],
])('%s computes as %s does, and is not called measured', ([card, sibling]) => {
  const [unit, { step, terms }] = [card, sibling].map((gpu) => findGpuUnit(gpu, ['fp16', 'fp16'], 'fp32'));
  expect(unit).toMatchObject({ step, terms, measured: false });
});

test('fp8 instructions differ', () => {
  const run = (gpu, instruction) => like(gpu, 'e4m3', [256, 2 ** -6], [1, 1], 0, { instruction });
  expect([run('h100', 'wgmma'), run('h100', 'mma.sync'), run('b200', 'tcgen05')]).toEqual([
    256, 256.015625, 256.015625,
  ]);
});

test('MI200 rounds at every step and flushes subnormals', () => {
  expect(like('mi200', 'bf16', [1, u, u, u], four(1))).toBe(1 + 2 * u);
  expect(like('mi200', 'bf16', [1, 0, u, 0, 0, 0, u, 0], [...four(1), ...four(1)])).toBe(1);
  expect(like('mi200', 'fp16', [u], [4])).toBe(0);
  expect(like('mi200', 'bf16', [2 ** -100], [2 ** -30])).toBe(0);
});

test('MI300 rounds down where it aligns, so signs matter', () => {
  expect(like('mi300', 'fp16', [1], [1], u / 4)).toBe(1);
  expect(like('mi300', 'fp16', [1], [1], -u / 4)).toBe(1 - u);
  expect(like('mi300', 'e4m3fnuz', [1], [1], -u / 2)).toBe(1 - u);
  expect(like('mi300', 'e4m3fnuz', [1], [1], -u / 4)).toBe(1);
  expect(like('mi300', 'e5m2fnuz', [1, -(2 ** -15)], [1, 2 ** -15])).toBe(1 - u);
  expect(like('mi300', 'bf16', [2 ** 64, 2 ** 64], [2 ** 64, -(2 ** 64)])).toBeNaN();
});

test('block scales count in the alignment', () => {
  const spaced = (gap, ...values) => values.flatMap((value) => [value, ...new Array(gap - 1).fill(0)]);
  const run = (input, gap, small) => like('b200', input, spaced(gap, small, 1), spaced(gap, 1, 1), -1);
  // The scales' exponents are −2 each, and c's is 0: 35 fraction bits remain.
  expect([run('mxfp4', 32, 2 ** -35), run('mxfp4', 32, 2 ** -36)]).toEqual([2 ** -35, 0]);
  expect(like('b200', 'mxfp8-e4m3', [2 ** -25], [-1], 1)).toBe(1 - u);
  expect(like('b200', 'mxfp8-e4m3', [2 ** -26], [-1], 1)).toBe(1);
  expect(like('b200', 'nvfp4', [2688, 1344], [5376, 5376], 8)).toBe(4032 * 5376 + 8);
});

test('fp32 is cut to tf32, fp64 is a chain of FMAs, and special values propagate', () => {
  expect(like('a100', 'fp32', [1 + 2 ** -10 - 2 * u], [1])).toBe(1);
  expect(like('a100', 'fp64', [1 + 2 ** -30], [1 - 2 ** -30], -1)).toBe(-(2 ** -60));
  expect(like('a100', 'fp64', [2 ** -60, 1], [1, -1], 1)).toBe(0);
  for (const { gpu } of gpuUnitsFor('fp16')) {
    expect(like(gpu, 'fp16', [Infinity, 1], [-1, 1])).toBe(-Infinity);
    expect(like(gpu, 'fp16', [Infinity], [0])).toBeNaN();
  }
});

test.each([
  ['h900', 'fp16', {}, /unknown GPU "h900"; use v100/],
  ['v100', 'bf16', {}, /v100 does not multiply bf16 by bf16; round both to one of fp16/],
  ['a100', 'bf16', { out: 'fp64' }, /in fp32, not in fp64/],
  ['h100', 'e4m3', { instruction: 'tcgen05' }, /use wgmma, mma.sync/],
  ['h100', 'fp16', { round: 'rup' }, /rounds in its own way/],
])('%s with %s and %o is refused', (gpu, input, options, message) => {
  expect(() => like(gpu, input, [1], [1], 0, options)).toThrow(message);
});
