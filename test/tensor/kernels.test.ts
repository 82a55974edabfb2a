import { describe, expect, test } from 'vitest';
import { range } from '../../src/base/range.js';
import { dot } from '../../src/index.js';
import { loadTensor } from '../../src/io/index.js';
import { encodeDescriptor, encodeStep } from '../../src/machines/tensor/array/encoding.js';
import { listing } from '../../src/machines/tensor/assembler/listing.js';
import { runTensorProgram } from '../../src/machines/tensor/assembler/run.js';
import { KERNELS } from '../../src/machines/tensor/kernels/index.js';
import { MODES } from '../../src/machines/tensor/modes.js';
import { aimedCode } from '../../src/machines/tensor/vma/drive.js';
import {
  exactProduct,
  exactSum,
  finite,
  isZero,
  leadingExponent,
  toInteger,
} from '../../src/numbers/formats/exact-value.js';
import { Random } from '../../src/numbers/formats/random.js';
import { roundTo } from '../../src/numbers/precision/operations.js';
import { needData } from '../support/needs.js';
import { assembled, kernel, libraryProduct, outputOf } from './support.js';

const ARRAYS = [
  [1, 1],
  [2, 2],
  [4, 4],
  [4, 2],
  [2, 3],
  [3, 2],
];

/** Fixed point, finer than any error that these tests look for. */
const POINT = 256n;
const times = (a, b) => (a * b) >> POINT;
const total = (terms) => terms.reduce((a, b) => a + b, 0n);

describe.each(MODES.map((mode) => [mode.format.name, mode]))('%s', (_, mode) => {
  const { format } = mode;
  const random = new Random(mode.width);
  const wild = (count) => range(count).map(() => aimedCode(random, mode));
  const real = (count) => wild(count).map((code) => (code === format.nanCode ? 0n : code));
  /** From −1 to 1, with every fraction bit in use. */
  const tame = (count) =>
    range(count).map(() => BigInt.asUintN(mode.width, BigInt.asIntN(mode.width - 1, random.bits(64)) | 1n));
  const fixed = (codes) => codes.map((code) => toInteger(format.value(code), -Number(POINT)));
  /** To odd at the lane's width, and no smaller than minpos. */
  const narrowed = (value) => {
    if (isZero(value)) return value;
    return leadingExponent(value) < -format.msb
      ? finite(value.sign, 1n, -format.msb)
      : roundTo(value, mode.width, 'rod');
  };
  /** Without the bits below minpos². */
  const onGrid = ({ sign, significand, exponent }) =>
    finite(sign, significand << BigInt(exponent + 2 * format.msb), -2 * format.msb);
  const expectNear = (codes, wanted, bound) => {
    const halfUlp = Number(1n << (POINT - BigInt(format.precision)));
    const errors = fixed(codes).map((x, i) => Math.abs(Number(x - wanted[i])) / halfUlp);
    expect(codes).toHaveLength(wanted.length);
    expect(Math.max(...errors)).toBeLessThanOrEqual(bound);
  };

  test.each(ARRAYS)('products equal the library’s on %i × %i', (...array) => {
    const [m, k, n] = [random.between(1, 11), random.between(1, 9), random.between(1, 5 * mode.lanes)];
    const [A, B] = [wild(m * k), wild(k * n)];
    const wanted = libraryProduct(mode, A, B, [m, k, n]);
    expect(outputOf(kernel('matmul', [m, k, n], mode, array), { A, B })).toEqual(wanted);
    const turned = range(n * k).map((i) => B[(i % k) * n + Math.floor(i / k)]);
    expect(outputOf(kernel('matmul_transposed', [m, k, n], mode, array), { A, B: turned })).toEqual(wanted);

    const [x, y] = [wild(m + 20), wild(n)];
    const sizes = [x.length, n];
    expect(outputOf(kernel('outer', sizes, mode, array), { x, y })).toEqual(
      libraryProduct(mode, x, y, [x.length, 1, n]),
    );
  });

  test.each(ARRAYS)('gemm is α A B + β C on %i × %i', (...array) => {
    for (const k of [1, random.between(2, 9)]) {
      const [m, n] = [random.between(1, 11), random.between(1, 5 * mode.lanes)];
      const [A, B, C, alpha, beta] = [m * k, k * n, m * n, 1, 1].map(tame);
      const program = kernel('gemm', [m, k, n], mode, array);
      const [a, b, c] = [A, B, C].map((codes) => codes.map((code) => format.value(code)));
      const wanted = c.map((addend, at) => {
        const [i, j] = [Math.floor(at / n), at % n];
        const sum = exactSum(range(k).map((p) => exactProduct(a[i * k + p], b[p * n + j])));
        const scaled = exactProduct(format.value(alpha[0]), narrowed(sum));
        return format.round(exactSum([onGrid(scaled), exactProduct(format.value(beta[0]), addend)])).code;
      });
      expect(outputOf(program, { A, B, C, alpha, beta })).toEqual(wanted);
      const plain = { A, B, C, alpha: [format.encode(1)], beta: [0n] };
      expect(outputOf(program, plain)).toEqual(libraryProduct(mode, A, B, [m, k, n]));
    }
  });

  test.each(ARRAYS)('a dot product equals the library’s on %i × %i', (...array) => {
    for (const length of [1, random.between(2, 120)]) {
      for (const draw of [real, tame]) {
        const [x, y] = [draw(length), draw(length)];
        const [z] = outputOf(kernel('dot', [length], mode, array), { x, y });
        expect([z]).toEqual(libraryProduct(mode, x, y, [1, length, 1]));
        const [a, b] = mode.width < 64 ? [x, y].map((codes) => codes.map((code) => format.decode(code))) : [];
        if (a) expect(format.decode(z)).toBe(dot(a, b, { out: format.name }));
      }
    }
  });

  test('partial sums stay exact from lane to lane and from row to row', () => {
    const x = range(4 * mode.lanes).map(() => 0n);
    [x[0], x[x.length >> 1], x[x.length - 1]] = [format.maxCode, 1n, format.maxCode];
    const y = x.with(-1, format.nanCode + 1n).with(x.length >> 1, format.encode(1));
    expect(outputOf(kernel('dot', [x.length], mode, [4, 4]), { x, y })).toEqual([1n]);
  });

  test.each(ARRAYS)('a convolution rounds once on %i × %i, and a NaR stays in its windows', (...array) => {
    const [height, width] = [random.between(3, 21), random.between(3, 12)];
    const [X, F] = [wild(height * width), real(9)];
    const pixel = (i, j) => {
      const term = (t) =>
        [X[(i + Math.floor(t / 3)) * width + j + (t % 3)], F[t]].map((code) => format.value(code));
      return format.round(exactSum(range(9).map((t) => exactProduct(...term(t))))).code;
    };
    const wanted = range(height - 2).flatMap((i) => range(width - 2).map((j) => pixel(i, j)));
    expect(outputOf(kernel('convolution', [height, width], mode, array), { X, F })).toEqual(wanted);
  });

  test.each(ARRAYS)('a covariance is within 2 half-ulps of 1 on %i × %i', (...array) => {
    const [n, m] = [random.between(2, 19), random.between(1, 3 * mode.lanes + 2)];
    const X = tame(n * m);
    const values = fixed(X);
    const centred = range(m).map((j) => {
      const column = range(n).map((i) => values[i * m + j]);
      return column.map((x) => x - total(column) / BigInt(n));
    });
    const wanted = centred.flatMap((a) =>
      centred.map((b) => total(a.map((x, i) => times(x, b[i]))) / BigInt(n - 1)),
    );
    expectNear(outputOf(kernel('covariance', [n, m], mode, array), { X }), wanted, 2);
  });

  test.each(ARRAYS)('a gradient step is within 3 half-ulps of 1 on %i × %i', (...array) => {
    const [n, m] = [random.between(1, 2 * mode.lanes + 5), random.between(1, 7)];
    const inputs = { X: tame(n * m), y: tame(n), w: tame(m), rate: [format.encode(0.3)] };
    const [X, y, w, [rate]] = Object.values(inputs).map(fixed);
    const errors = y.map((target, i) =>
      times(rate, total(w.map((each, j) => times(X[i * m + j], each))) - target),
    );
    const wanted = w.map((each, j) => each - total(errors.map((e, i) => times(X[i * m + j], e))));
    expectNear(outputOf(kernel('gradient', [n, m], mode, array), inputs), wanted, 3);
  });
});

test.each(Object.keys(KERNELS))('the listing of %s assembles to the same bits', (name) => {
  const sizes = KERNELS[name].sizes.map((_, i) => 37 - 9 * i);
  const program = kernel(name, sizes, MODES[1], [2, 3]);
  const bits = ({ sequences, streams, placements }) => [
    sequences.map((steps) => steps.map(encodeStep)),
    streams.map((descriptors) => descriptors.map(encodeDescriptor)),
    placements.map(({ tensor, place, ...rest }) => [tensor.name, tensor.shape, tensor.codes, rest]),
  ];
  expect(bits(assembled(listing(program)))).toEqual(bits(program));
});

test('a matrix product keeps all sixteen elements busy', () => {
  const zeros = new Array(32 * 32).fill(0n);
  const inputs = new Map([
    ['A', zeros],
    ['B', zeros],
  ]);
  const { utilisation } = runTensorProgram(kernel('matmul', [32, 32, 32], MODES[1], [4, 4]), inputs);
  expect(Math.min(...utilisation.flat())).toBeGreaterThan(0.95);
});

test.for([8, 16])('the first layer of the MNIST network runs in posit%i', async (width, context) => {
  const mode = MODES.find((each) => each.width === width);
  const folder = needData(context, 'tensors', 'weights');
  const load = async (file, count) => {
    const { data } = await loadTensor(`${folder}/${file}`, { in: mode.format.name });
    return Array.from(data.subarray(0, count), BigInt);
  };
  // Two images and 32 of the 512 neurons; sweep/tensor.test.ts has them all.
  const [m, k, n] = [2, 784, 32];
  const A = await load('mnist_test100_images_f32.npy', m * k);
  const B = await load('mnist_mlp_f32.safetensors:0.0.weight', n * k);
  const turned = range(k * n).map((i) => B[(i % n) * k + Math.floor(i / n)]);
  const C = outputOf(kernel('matmul_transposed', [m, k, n], mode, [2, 2, 8192]), { A, B });
  expect(C).toEqual(libraryProduct(mode, A, turned, [m, k, n]));
  expect(new Set(C).size).toBeGreaterThan(12);
});
