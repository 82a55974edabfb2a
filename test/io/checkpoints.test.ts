import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { loadTensor } from '../../src/io/index.js';
import { openFile, openSource } from '../../src/io/open.js';
import { refusal, run, runJson } from '../support/cli.js';
import { needPython } from '../support/python.js';
import { scratch } from '../support/scratch.js';
import { drain, file, safetensors } from './files.js';

/** A file from `[dtype, shape, data]` by name. */
function checkpoint(tensors) {
  let end = 0;
  const header = Object.entries(tensors).map(([name, [dtype, shape, data]]) => {
    end += data.byteLength;
    return [name, { dtype, shape, data_offsets: [end - data.byteLength, end] }];
  });
  return safetensors(Object.fromEntries(header), ...Object.values(tensors).map(([, , data]) => data));
}

const bytes = (length, byte = 0x72) => new Uint8Array(length).fill(byte);
const f32 = (shape, ...values) => ['F32', shape, Float32Array.from(values)];
const NVFP4 = {
  weight: ['U8', [1, 8], bytes(8)],
  weight_scale: ['F8_E4M3', [1, 1], bytes(1, 0x40)],
  weight_scale_2: f32([], 0.25),
};

test("every maker's layout has NumPy's values, whole, sharded and in parts", async (context) => {
  const python = needPython(context, 'numpy', 'ml_dtypes', 'safetensors');
  const cwd = scratch();
  python(readFileSync(new URL('checkpoints.py', import.meta.url), 'utf8'), { cwd });
  const names = await (await openFile(join(cwd, 'wanted.npz'), {})).tensors();
  expect(names).toHaveLength(8);
  for (const tensor of names) {
    const wanted = await loadTensor(join(cwd, 'wanted.npz'), { tensor });
    for (const model of ['model.safetensors', 'model.safetensors.index.json'])
      expect(await loadTensor(join(cwd, model), { tensor }), tensor).toEqual(wanted);
    const source = await openSource(join(cwd, 'model.safetensors'), { tensor, reading: 'nearest' });
    const parts = await Promise.all(
      [1, 2, 3, 4, 5, 6, 7].map((index) => drain(source.part({ index, count: 7 }))),
    );
    expect(Float64Array.from(parts.flat()), tensor).toEqual(wanted.data);
  }
  const compared = runJson(['compare', 'wanted.npz', 'model.safetensors'], { cwd });
  expect([compared.sqnr, compared.tensors.length]).toEqual([null, 8]);
  const { tensors } = runJson(['inspect', 'model.safetensors', '--tensor', 'oss*'], { cwd });
  const { data } = await loadTensor(join(cwd, 'wanted.npz:oss.proj'));
  expect(tensors).toMatchObject([
    {
      name: 'oss.proj',
      shape: [2, 3, 128],
      format: 'mxfp4',
      layout: 'gpt-oss MXFP4',
      max: Math.max(...data),
    },
  ]);
});

test("convert gives the quantisers' bits, and copies the rest", (context) => {
  const python = needPython(context, 'numpy', 'ml_dtypes', 'safetensors');
  const cwd = scratch();
  const start = 'import numpy as np, ml_dtypes as ml, safetensors, json\nf = np.float32\n';
  python(
    `${start}from safetensors.numpy import save_file
w = np.random.default_rng(2).normal(size=(300, 272)) * np.logspace(0, -9, 300)[:, None]
w[1, :16], w[0, 0] = 0, -0.0
w = w.astype(ml.bfloat16)
np.save('w.npy', w.astype(f))
save_file({'a.weight': w, 'a.bias': np.ones(3, f), 'ids': np.arange(6).reshape(2, 3)}, 'm.safetensors', {'format': 'pt'})`,
    { cwd },
  );
  const convert = (name, ...words) =>
    runJson(['convert', 'm.safetensors', '--out', ...words, '-o', `${name}.safetensors`], { cwd });
  const nvfp4 = convert('nvfp4', 'nvfp4');
  expect(nvfp4.copied.sort()).toEqual(['a.bias', 'ids']);
  convert('tile', 'e4m3', '--scale', 'block:128', '--tensor', '*.weight');
  convert('channel', 'int8', '--scale', 'channel');
  const sqnr = python(
    `${start}w = np.load('w.npy')
def check(name, wanted):
    got = {k: bytes(v['data']) for k, v in safetensors.deserialize(open(name + '.safetensors', 'rb').read())}
    assert got.pop('ids') == np.arange(6).tobytes() and got.pop('a.bias') == np.ones(3, f).tobytes()
    assert got == {'a.weight' + k: v.tobytes() for k, v in wanted.items()}, name
    assert safetensors.safe_open(name + '.safetensors', 'np').metadata()['format'] == 'pt'

blocks = w.reshape(300, -1, 16)
g = abs(w).max() / f(6 * 448)
s = abs(blocks).max(-1) / (f(6) * g)
s = np.where(s == 0, f(1), s).clip(2.0**-9, 448).astype(ml.float8_e4m3fn)
q = blocks / (s.astype(f) * g)[..., None]
codes = (abs(q).clip(0, 6).astype(ml.float4_e2m1fn).view('u1') | (q < 0).astype('u1') << 3)
check('nvfp4', {'': codes[..., ::2] | codes[..., 1::2] << 4, '_scale': s, '_scale_2': g})
error = codes.view(ml.float4_e2m1fn).astype(float) * s.astype(float)[..., None] * float(g) - blocks
print(10 * np.log10((w.astype(float) ** 2).sum() / (error**2).sum()))

s = abs(np.pad(w, ((0, 84), (0, 112)))).reshape(3, 128, 3, 128).max((1, 3)) / f(448)
check('tile', {'': (w / s.repeat(128, 0).repeat(128, 1)[:300, :272]).astype(ml.float8_e4m3fn), '_scale_inv': s})
s = abs(w).max(1, keepdims=True) / f(127)
check('channel', {'': np.rint(w / s).astype('i1'), '_scale': s})`,
    { cwd },
  );
  expect(nvfp4.sqnr).toBeCloseTo(Number(sqnr), 9);
  expect(runJson(['compare', 'w.npy', 'nvfp4.safetensors:a.weight'], { cwd }).sqnr).toBe(nvfp4.sqnr);
});

test('a weight is named in a note, from a pipe too, and --raw gives its bytes', () => {
  const input = gzipSync(checkpoint(NVFP4));
  expect(run(['sum', '-'], { input })).toMatchObject({
    stdout: '28\n',
    stderr: expect.stringMatching(/Model Optimizer NVFP4/),
  });
  expect(run(['sum', '-', '--raw'], { input })).toMatchObject({ stdout: '912\n', stderr: '' });
});

test.for([
  [
    { ...NVFP4, weight_scale: ['F8_E4M3', [1, 2], bytes(2)] },
    /"weight_scale" should be \[1, 1\].*"weight_scale_2"/,
  ],
  [
    { weight: NVFP4.weight, weight_scale: NVFP4.weight_scale },
    /not recognised.*"weight" \(U8 \[1, 8\]\), "weight_scale"/,
  ],
  [{ weight: ['I8', [2, 4], bytes(8)], weight_scale: f32([3], 1, 2, 3) }, /do not fit/],
  [
    { weight: ['I8', [1], bytes(1)], weight_scale: f32([], 1), weight_zero_point: f32([], 1) },
    /not recognised/,
  ],
  [
    { qweight: ['I32', [1], bytes(4)], qzeros: ['I32', [1], bytes(4)], scales: f32([1], 1) },
    /"qweight".*"qzeros"/,
  ],
  [{ weight: ['F8_E4M3', [2, 2], bytes(4)], weight_scale_inv: f32([2, 1], 1, 2) }, /should be \[1, 1\]/],
  [{ ...NVFP4, weight: ['U8', [1, 8], bytes(7)] }, /has 7 bytes/],
])('a layout that is unknown or does not fit is refused (%#)', async ([tensors, message]) => {
  await expect(loadTensor(file('m.safetensors', checkpoint(tensors)))).rejects.toThrow(message);
});

test('wide tensors that are only named like a weight and its scale stay apart', async () => {
  const path = file('m.safetensors', checkpoint({ logit: f32([1], 3), logit_scale: f32([1], 5) }));
  expect([...(await loadTensor(`${path}:logit`)).data]).toEqual([3]);
});

test.for([
  ['{"weight_map": {"w": "../other.safetensors"}}', /not a file in the index's own folder/],
  ['{"weight_map": {"w": "gone.safetensors"}}', /gone.safetensors/],
  ['{"weight_map": {"w"', /no longer JSON/],
  ['{"metadata": {}}', /no "weight_map"/],
])('the index %s is refused', async ([text, message]) => {
  await expect(loadTensor(file('model.safetensors.index.json', text))).rejects.toThrow(message);
});

test('parts of two checkpoints with equal indexes do not merge', () => {
  const states = [1, 2].map((k) => {
    const cwd = scratch();
    file('m.index.json', '\ufeff{"weight_map": {"w": "a.safetensors"}}', cwd);
    file('a.safetensors', checkpoint({ w: f32([2], k, k) }), cwd);
    runJson(['sum', 'm.index.json', '--shard', `${k}/2`, '--partial', 'p'], { cwd });
    return join(cwd, 'p');
  });
  expect(refusal(['merge', ...states])).toMatch(/its input differs/);
});

test('a scale refuses what it cannot take, and leaves no file', () => {
  const cwd = scratch();
  const refused = (input, ...words) =>
    refusal(['convert', '-', '-o', 'q.safetensors', '--out', ...words], { cwd, input });
  expect(refused('1\ninf\n', 'e4m3', '--scale', 'tensor')).toMatch(/value 2 is Infinity/);
  expect(refused('1\n', 'bf16', '--scale', 'tensor')).toMatch(/not bf16/);
  expect(refused('1\n', 'int8', '--scale', 'block:0')).toMatch(/unknown scale/);
  const clash = checkpoint({ w: f32([1, 1], 1), w_scale: f32([1], 2) });
  expect(refused(clash, 'mxfp4')).toMatch(/two tensors would be called "w_scale"/);
  expect(readdirSync(cwd)).toEqual([]);
});

test('scales that version 2 stored still open', async () => {
  const path = fileURLToPath(new URL('../fixtures/scaled-v2.safetensors', import.meta.url));
  expect([...(await loadTensor(path)).data]).toEqual([7, -3, 14, 0.5, 3.5, -28]);
});

test('compare counts ulps of the second file, and refuses other shapes', () => {
  const cwd = scratch();
  file('m.safetensors', checkpoint({ a: f32([2], 1 + 2 ** -22, 0), b: f32([2, 3], 1, 2, 3, 4, 5, 6) }), cwd);
  file('a.txt', '1\n0\n', cwd);
  file('t.csv', '1,2\n3,4\n5,6\n', cwd);
  expect(runJson(['compare', 'a.txt', 'm.safetensors:a'], { cwd })).toMatchObject({
    worstUlp: 2,
    relativeError: 2 ** -22,
  });
  expect(refusal(['compare', 't.csv', 'm.safetensors:b'], { cwd })).toMatch(/has 2 columns and .* is 2×3/);
});
