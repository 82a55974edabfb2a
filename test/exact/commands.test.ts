import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dot, matmul } from '../../src/index.js';
import { loadTensor, saveTensor } from '../../src/io/index.js';
import { BLOCK_FORMATS, blockFormat, dequantize, quantize } from '../../src/numbers/formats/block.js';
import { Random } from '../../src/numbers/formats/random.js';
import { refusal, run, runJson } from '../support/cli.js';
import { needData } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { randomValues, rounded, trueDot } from './reference.js';

function folderWith(files) {
  const cwd = scratch();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  return { cwd };
}

describe('matmul', () => {
  test('an MNIST layer, on two threads', async (context) => {
    const images = needData(context, 'tensors', 'weights', 'mnist_test100_images_f32.npy');
    const model = needData(context, 'tensors', 'weights', 'mnist_mlp_f32.safetensors');
    const [weights, bias] = ['weight', 'bias'].map((name) => `${model}:0.0.${name}`);
    const output = join(scratch(), 'y.npy');
    expect(refusal(['matmul', images, weights, '-o', output])).toMatch(
      /100×784 and B is 512×784.*--transpose b/,
    );
    expect(existsSync(output)).toBe(false);

    const args = [
      'matmul',
      images,
      weights,
      '--transpose',
      'b',
      '--add',
      bias,
      '--threads',
      '2',
      '-o',
      output,
    ];
    expect(runJson(args)).toMatchObject({ format: 'fp32', shape: [100, 512] });
    const [x, w, c, y] = await Promise.all([images, weights, bias, output].map((file) => loadTensor(file)));
    const row = ({ data }, i) => data.subarray(784 * i, 784 * (i + 1));
    for (let at = 0; at < y.data.length; at += 997) {
      const [i, j] = [Math.floor(at / 512), at % 512];
      expect(y.data[at]).toBe(
        rounded(trueDot([...row(x, i), c.data[j]], [...row(w, j), 1]), { out: 'fp32' }),
      );
    }
  });

  test('a table times a vector, plus a vector', () => {
    const place = folderWith({ 'a.csv': '1e30,1,-1e30\n1,2,3\n', 'x.txt': '1\n1\n1\n', 'c.txt': '10\n20\n' });
    expect(run(['matmul', 'a.csv', 'x.txt', '--add', 'c.txt', '-o', '-'], place).stdout).toBe('11\n26\n');
  });

  test('a missing value is refused, as skipping it would pair the wrong ones', () => {
    const place = folderWith({ 'a.txt': '1\nNA\n2\n', 'b.txt': '3\n4\n\n' });
    expect(refusal(['matmul', 'b.txt', 'a.txt', '-o', '-'], place)).toMatch(/line 2.*hole/);
    expect(run(['matmul', 'b.txt', 'b.txt', '-o', '-'], place).stdout).toBe('25\n');
  });

  test('--like says how far the GPU is from exact', () => {
    const u = 2 ** -24;
    const place = folderWith({
      'a.csv': `${u},${u},${u},${u}\n1,1,1,1\n`,
      'b.txt': '1\n1\n1\n1\n',
      'c.txt': '1\n',
    });
    const args = [
      'matmul',
      'a.csv',
      'b.txt',
      '--add',
      'c.txt',
      '--in',
      'fp16',
      '--like',
      'V100',
      '-o',
      'd.txt',
    ];
    expect(runJson(args, place).like).toMatchObject({
      gpu: 'v100',
      measured: true,
      correct: 0.5,
      worstUlp: 2,
    });
    expect(readFileSync(join(place.cwd, 'd.txt'), 'utf8')).toBe('1\n5\n');
  });
});

describe('block formats', () => {
  const random = new Random(1);
  const values = (length) => Float64Array.from(randomValues(random, length, -5, 5));

  test.each(BLOCK_FORMATS)('$name is saved and read back', async (format) => {
    const path = join(scratch(), 'w.safetensors.gz');
    const data = values(6 * 35);
    await saveTensor(`${path}.npy`, { data, shape: [2, 3, 35] });
    runJson(['convert', `${path}.npy`, '--out', format.name, '-o', path]);
    expect(await loadTensor(path)).toEqual({
      data: dequantize(quantize(data, 35, format)),
      shape: [2, 3, 35],
      format: 'fp64',
    });
  });

  test('a version 1 file opens, in whatever order its tensors are', async () => {
    const header = JSON.stringify({
      __metadata__: { 'accumulus.version': '1', 'accumulus.block.w': 'nvfp4', 'accumulus.shape.w': '3' },
      w: { dtype: 'U8', shape: [2], data_offsets: [0, 2] },
      w_scale: { dtype: 'F8_E4M3', shape: [1], data_offsets: [2, 3] },
      w_scale_2: { dtype: 'F32', shape: [], data_offsets: [3, 7] },
    });
    const file = (text) => {
      const length = Buffer.from(BigUint64Array.of(BigInt(text.length)).buffer);
      return Buffer.concat([length, Buffer.from(text), Buffer.from('f1024000002041', 'hex')]);
    };
    const { cwd } = folderWith({ good: file(header), bad: file(header.replace('"w_scale"', '"other"')) });
    expect([...(await loadTensor(join(cwd, 'good'))).data]).toEqual([10, -120, 20]);
    await expect(loadTensor(join(cwd, 'bad:w'))).rejects.toThrow(/needs a tensor "w_scale"/);
  });

  test('convert, matmul and dot agree with the library', async () => {
    const place = { cwd: scratch() };
    const [x, w] = [0, 1].map(() => ({ data: values(3 * 40), shape: [3, 40] }));
    await saveTensor(join(place.cwd, 'x.npy'), x);
    await saveTensor(join(place.cwd, 'w.npy'), w);
    expect(runJson(['convert', 'w.npy', '--out', 'nvfp4', '-o', 'w.safetensors'], place).format).toBe(
      'nvfp4',
    );
    const options = ['--in', 'nvfp4', '--transpose', 'b', '--like', 'b200'];
    runJson(['matmul', 'x.npy', 'w.safetensors', ...options, '-o', 'y.npy'], place);
    const wanted = matmul(x, w, { in: 'nvfp4', transpose: 'b', like: 'b200' });
    expect((await loadTensor(join(place.cwd, 'y.npy'))).data).toEqual(wanted.data);

    const [a, b] = [x, w].map(({ data }) => dequantize(quantize(data, 40, blockFormat('nvfp4'))));
    expect(runJson(['dot', 'x.npy', 'w.safetensors', '--in', 'nvfp4'], place).value).toBe(String(dot(a, b)));
    expect(refusal(['convert', 'w.npy', '--out', 'mxfp4', '-o', 'q.npy'], place)).toMatch(/safetensors/);
  });

  test("blocks run down a table's columns", () => {
    const place = folderWith({ 't.csv': 'a,b\n100,1\n1,1.4\n' });
    expect(runJson(['dot', 't.csv', '--in', 'mxfp4'], place).value).toBe('96');
  });
});
