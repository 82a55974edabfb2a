import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import zlib, { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, onTestFinished, test } from 'vitest';
import { loadTensor, saveTensor } from '../../src/io/index.js';
import { needData } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { file, npy, safetensors, valuesOf } from './files.js';

const ENTRY = { dtype: 'F32', shape: [2], data_offsets: [0, 8] };
const PAIR = Float32Array.of(1.5, -2);

test('every public .npy and .npz sample is read, or refused with its reason', async (context) => {
  const folder = needData(context, 'tensors', 'npy-format');
  const paths = readdirSync(folder, { recursive: true }).filter((path) => path.endsWith('.npy'));
  expect(paths.length).toBeGreaterThan(20);
  for (const path of paths) {
    const loading = loadTensor(join(folder, path));
    if (/c64|structured/.test(path)) await expect(loading).rejects.toThrow(/complex|structured array/);
    else {
      const { data, shape } = await loading;
      expect(data.length, path).toBe(shape.reduce((a, b) => a * b, 1));
    }
  }
  for (const name of ['big_endian_fortran', 'big_endian_standard', 'little_endian_fortran']) {
    const { data, shape } = await loadTensor(join(folder, `ndarray-npy/example_f64_${name}.npy`));
    expect([shape, [...data]]).toEqual([[2, 3, 4], Array.from({ length: 24 }, (_, i) => i)]);
  }
  for (const name of ['compressed', 'uncompressed']) {
    expect(await valuesOf(join(folder, `npyz/${name}.npz:floats`))).toEqual([1, 2]);
  }
});

test('the public weights have their shapes, formats and ranges', async (context) => {
  const folder = needData(context, 'tensors', 'weights');
  expect(await loadTensor(`${folder}/mnist_mlp_f32.safetensors:3.weight`)).toMatchObject({
    shape: [10, 32],
    format: 'fp32',
  });
  const values = await valuesOf(`${folder}/seedvr2_text_embedding_bf16.safetensors`);
  expect([
    values.length,
    values.reduce((a, b) => Math.min(a, b)),
    values.reduce((a, b) => Math.max(a, b)),
  ]).toEqual([58 * 5120, -17.5, 43]);
});

test('unsigned arrays are codes or values, as the options say', async () => {
  const path = file('a.npy', npy('|u1', [2], Uint8Array.of(0x38, 0xc0)));
  expect(await valuesOf(path)).toEqual([56, 192]);
  expect(await valuesOf(path, { codes: 'e4m3' })).toEqual([1, -2]);
  expect(await valuesOf(path, { in: 'e2m1', values: true })).toEqual([6, 6]);
  await expect(valuesOf(path, { in: 'e4m3' })).rejects.toThrow(/--codes e4m3.*--values/);
  await expect(valuesOf(path, { codes: 'e2m3' })).rejects.toThrow(/value 2 is 192/);
  await expect(valuesOf(path, { codes: 'bf16' })).rejects.toThrow(/too narrow/);
  expect(await valuesOf(file('a.npy', npy('<V2', [1], Uint16Array.of(0x3fc0))), { codes: 'bf16' })).toEqual([
    1.5,
  ]);
});

test('64-bit integers keep every bit', async () => {
  const { data } = await loadTensor(file('a.npy', npy('<i8', [2], BigInt64Array.of(2n ** 62n + 1n, -1n))));
  expect(data).toEqual(BigUint64Array.of(2n ** 62n + 1n, 2n ** 64n - 1n));
  expect(
    await valuesOf(file('a.npy', npy('<i8', [2], BigInt64Array.of(-5n, 2n ** 40n + 2n ** 31n)))),
  ).toEqual([-5, 2 ** 40 + 2 ** 31]);
});

test.for([
  ['a.npy', npy('<f4', [1e12], PAIR), /cut off.*4000000000000 bytes.*holds 8/],
  ['a.npy.gz', gzipSync(npy('<f4', [1e12], PAIR)), /cut off/],
  ['a.npy', npy('<f4', [1], PAIR), /goes on after its data/],
  ['a.npy', npy('|O', [1], PAIR), /pickled/],
  ['a.npy', Buffer.from('\x93NUMPY\x04\0....', 'latin1'), /version 4.0/],
  ['a.npy', '1\n2\n', /not a .npy file/],
  ['a.npz', zipSync({ 'x.npy': npy('<f4', [2], PAIR) }).subarray(0, -9), /cut off/],
  [
    'a.npz',
    zipSync({ 'x.npy': npy('<f4', [2], PAIR), 'y.npy': npy('<f4', [2], PAIR) }),
    /--tensor.*"x", "y"/,
  ],
  ['a.xlsx', zipSync({ 'xl/workbook.xml': Buffer.from('<a/>') }), /save a workbook as CSV/],
  ['a.safetensors', safetensors({ x: ENTRY }, PAIR).subarray(0, -1), /cut off/],
  ['a.safetensors', safetensors({ x: { ...ENTRY, shape: [3] } }, PAIR), /8 bytes, which is not \[3\] of F32/],
  ['a.safetensors', safetensors({ x: ENTRY, y: ENTRY }, PAIR), /overlap/],
  [
    'a.safetensors',
    safetensors({ __metadata__: { 'accumulus.version': '3' }, x: ENTRY }, PAIR),
    /newer accumulus/,
  ],
  ['a.safetensors', Buffer.alloc(20, 0x7f), /over the limit/],
])('a faulty %s is refused (%#)', async ([name, content, message]) => {
  await expect(valuesOf(file(name, content))).rejects.toThrow(message);
});

test.for(['fp64', 'fp32', 'fp16', 'bf16', 'e2m1', 'tf32', 'posit64', 'int8'])(
  '%s is saved and read back',
  async (format) => {
    const folder = scratch();
    const tensor = await loadTensor(file('in.txt', '0.1 -0 3\n-1e-3 100 7.7\n', folder), { in: format });
    for (const [name, options] of [
      ['a.npy', { codes: format }],
      ['a.SAFETENSORS', {}],
      ['a.csv', { in: format }],
      ['a.tsv.gz', { in: format }],
    ]) {
      await saveTensor(join(folder, name), tensor);
      expect(await loadTensor(join(folder, name), options), name).toEqual(tensor);
    }
  },
);

test('a .npy is written as NumPy writes it', async (context) => {
  const original = needData(context, 'tensors', 'weights', 'mnist_test100_images_f32.npy');
  const copy = join(scratch(), 'a.npy');
  await saveTensor(copy, await loadTensor(original));
  expect(readFileSync(copy).equals(readFileSync(original))).toBe(true);
});

test('a tensor that does not fit its shape or format is not saved', async () => {
  const path = join(scratch(), 'a.npy');
  await expect(saveTensor(path, { data: PAIR, shape: [3] })).rejects.toThrow(/shape/);
  await expect(saveTensor(path, { data: PAIR, shape: [2], format: 'bf16' })).rejects.toThrow(/Uint16Array/);
  await expect(saveTensor(path, { data: Uint8Array.of(16), shape: [1], format: 'e2m1' })).rejects.toThrow(
    /not a code/,
  );
});

test('codes that version 1 stored in safetensors still open', async () => {
  const path = fileURLToPath(new URL('../fixtures/posit8-v1.safetensors', import.meta.url));
  expect(await valuesOf(path)).toEqual([0.1015625, 0.203125, 2 ** 24, -(2 ** 24)]);
});

test('any byte but zero is true', async () => {
  expect(await valuesOf(file('a.npy', npy('|b1', [3], Uint8Array.of(255, 0, 1))))).toEqual([1, 0, 1]);
});

test.for([
  ['F4', [0x72, 0x9f], [1, 6, -6, -0.5]],
  // The codes 0x08, 0x1f, 0x21 and 0x3f.
  ['F6_E2M3', [0xc8, 0x17, 0xfe], [1, 7.5, -0.125, -7.5]],
  ['F6_E3M2', [0xc8, 0x17, 0xfe], [0.5, 28, -0.0625, -28]],
])('safetensors packs %s', async ([dtype, bytes, values]) => {
  const header = { x: { dtype, shape: [2, 2], data_offsets: [0, bytes.length] } };
  expect(await valuesOf(file('a.safetensors', safetensors(header, Uint8Array.from(bytes))))).toEqual(values);
});

test('an archive is checked where Node has no crc32', async () => {
  const { crc32 } = zlib;
  onTestFinished(() => void Object.assign(zlib, { crc32 }));
  zlib.crc32 = undefined;
  const archive = Buffer.from(zipSync({ 'x.npy': npy('<f4', [2], PAIR) }, { level: 0 }));
  expect(await valuesOf(file('a.npz', archive))).toEqual([...PAIR]);
  archive[archive.indexOf(Buffer.from(PAIR.buffer))] ^= 1;
  await expect(valuesOf(file('a.npz', archive))).rejects.toThrow(/checksum/);
});
