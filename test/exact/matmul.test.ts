import { describe, expect, test } from 'vitest';
import { dot, InputError, matmul } from '../../src/index.js';
import { BLOCK_FORMATS, dequantize, quantize } from '../../src/numbers/formats/block.js';
import { exactProduct, exactSum } from '../../src/numbers/formats/exact-value.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { Random } from '../../src/numbers/formats/random.js';
import { ROUNDING_MODES } from '../../src/numbers/formats/rounding.js';
import {
  codeOf,
  randomValue,
  randomValues,
  rounded,
  STEERING_TERMS,
  termsToTie,
  trueDot,
} from './reference.js';

const matrix = (rows, Type = Float64Array) => ({
  data: Type.from(rows.flat()),
  shape: [rows.length, rows[0].length],
});
const grid = (count, length, value) =>
  Array.from({ length: count }, (_, i) => Array.from({ length }, (_, j) => value(i, j)));
const turned = (rows) => grid(rows[0].length, rows.length, (i, j) => rows[j][i]);

/** Compares every entry with BigInt arithmetic, in every mode. */
function check(rows, columns, outs, addends) {
  const [a, b, add] = [rows, turned(columns), addends].map((lines) => lines && matrix(lines));
  const truthsIn = (mode) =>
    rows.flatMap((row, i) =>
      columns.map((column, j) =>
        addends ? trueDot([...row, addends[i][j]], [...column, 1], mode) : trueDot(row, column, mode),
      ),
    );
  const [usual, down] = ['rne', 'rdn'].map(truthsIn);
  for (const out of outs) {
    for (const round of ROUNDING_MODES) {
      const got = [...matmul(a, b, { out, round, add }).data];
      const asValues = out === 'fp64' || out === 'fp32';
      const wanted = (round === 'rdn' ? down : usual).map((truth) =>
        (asValues ? rounded : codeOf)(truth, { out, round }),
      );
      expect(asValues ? got : got.map(BigInt), `${out} ${round}`).toEqual(wanted);
    }
  }
}

describe('every entry is correctly rounded', () => {
  const random = new Random(1);
  const OUTS = ['fp64', 'fp32', 'bf16', 'e4m3fnuz', 'posit16', 'posit64', 'ieee-e15m112'];
  const KINDS = {
    'full significands': () => randomValue(random, -3, 3),
    fp32: () => Math.fround(randomValue(random, -8, 8)),
    'small integers and zeros': () => random.pick([0, -0, 0, 1, -1, 3, 4097]),
    zeros: () => random.pick([0, -0]),
    'a wide range': () => randomValue(random, -200, 200),
    'products that underflow': () => randomValue(random, -545, -495),
    'products that overflow': () => randomValue(random, 505, 513),
    'special values': () =>
      random.chance(0.01) ? random.pick([NaN, Infinity, -Infinity]) : random.between(-2, 2),
  };

  test.each(Object.keys(KINDS))('%s', (kind) => {
    for (const [m, k, n] of [
      [1, 9, 3],
      [6, 2, 7],
      [5, 131, 6],
    ]) {
      const [rows, columns] = [m, n].map((count) => grid(count, k, KINDS[kind]));
      check(rows, columns, OUTS);
      check(rows, columns, OUTS.slice(0, 3), grid(m, n, KINDS[kind]));
    }
  });

  test.each(['fp64', 'fp32'])('beside a tie of %s', (out) => {
    for (const length of [30, 127, 260]) {
      // Each column has steering terms of its own, which each row sets.
      const columns = Array.from({ length: 4 }, () => randomValues(random, length, -1, 1));
      const rows = grid(9, length, () => randomValue(random, -1, 1)).map((row) => [
        ...row,
        ...columns.flatMap((column) => termsToTie(random, trueDot(row, column), scalarFormat(out).precision)),
      ]);
      const selectors = grid(4, 4 * STEERING_TERMS, (j, at) => Number(Math.floor(at / STEERING_TERMS) === j));
      const steered = columns.map((column, j) => [...column, ...selectors[j]]);
      check(rows, steered, [out]);
    }
  });

  test.each([0, 20, 150])('cancelling, over 2^±%i', (span) => {
    const lines = (count) => grid(count, 20, () => randomValue(random, -span, span));
    const rows = lines(7).map((row, i) => [...row, ...row, i % 2 ? 0 : randomValue(random, -70, -60)]);
    const columns = lines(6).map((column) => [...column, ...column.map((x) => -x), 1 / 3]);
    check(rows, columns, ['fp64', 'fp32']);
  });

  test.each([Float32Array, Float64Array])('across tiles, as dot gives it (%#)', (Type) => {
    const [rows, columns] = [261, 258].map((count) =>
      grid(count, 5, () => Math.fround(randomValue(random, -9, 9))),
    );
    const { data, shape, format } = matmul(matrix(rows, Type), matrix(turned(columns), Type));
    expect([shape, format]).toEqual([[261, 258], Type === Float32Array ? 'fp32' : 'fp64']);
    const wanted = rows.flatMap((row) => columns.map((column) => dot(row, column, { out: format })));
    expect(wanted.filter((value, at) => value !== data[at])).toEqual([]);
  });
});

describe('operands', () => {
  const a = matrix([
    [1, 2, 3],
    [4, 5, 6],
  ]);

  test.each(['e4m3', 'posit16', 'posit64', 'int8'])('%s codes', (name) => {
    const random = new Random(2);
    const format = scalarFormat(name);
    const [rows, columns] = [3, 4].map((count) => grid(count, 7, () => random.bits(format.width)));
    const codes = (lines) => ({ ...matrix(lines, BigUint64Array), format: name });
    const entry = (row, column) =>
      exactSum(row.map((code, at) => exactProduct(format.value(code), format.value(column[at]))));
    const wanted = rows.flatMap((row) =>
      columns.map((column) => rounded(entry(row, column), { out: 'fp32' })),
    );
    expect([...matmul(codes(rows), codes(turned(columns))).data]).toEqual(wanted);
  });

  test.each(BLOCK_FORMATS)('$name blocks, given or made along the inner dimension', (format) => {
    const random = new Random(3);
    const [rows, columns] = [3, 2].map((count) => grid(count, 40, () => randomValue(random, -4, 4)));
    const blocks = [rows, columns].map((lines) => quantize(lines.flat(), 40, format));
    const [x, y] = blocks.map(dequantize);
    const line = (values, i) => values.subarray(40 * i, 40 * i + 40);
    const wanted = grid(3, 2, (i, j) => rounded(trueDot(line(x, i), line(y, j)), { out: 'fp32' })).flat();
    const [left, right] = blocks.map(({ codes, scales, tensorScale }) => ({
      data: codes,
      shape: [codes.length / 40, 40],
      format: format.name,
      scales,
      tensorScale,
    }));
    expect([...matmul(left, right, { transpose: 'b' }).data]).toEqual(wanted);
    expect([...matmul(matrix(rows), matrix(turned(columns)), { in: format.name }).data]).toEqual(wanted);
  });

  test('transposed, with a row added to every row', () => {
    expect([...matmul(a, a, { transpose: 'b', add: matrix([[100, 200]]) }).data]).toEqual([
      114, 232, 132, 277,
    ]);
    expect(matmul(a, a, { transpose: 'a' }).shape).toEqual([3, 3]);
    expect([...a.data]).toEqual([1, 2, 3, 4, 5, 6]);
  });

  test('empty', () => {
    const empty = (shape) => ({ data: [], shape });
    expect([...matmul(empty([2, 0]), empty([0, 2])).data]).toEqual([-0, -0, -0, -0]);
    expect(matmul(empty([0, 2]), a).shape).toEqual([0, 3]);
  });

  test.each([
    [() => matmul(a, a), /A is 2×3 and B is 2×3; they fit with \{ transpose: 'b' \}/],
    [() => matmul(a, matrix([[1]])), /A is 2×3 and B is 1×1$/],
    [() => matmul([[1]], a), /A must be a matrix/],
    [() => matmul(a, { data: [1], shape: [3, 1] }), /B is 3×1, but its data has 1 values/],
    [() => matmul(a, { data: [1, 'x', 2], shape: [3, 1] }), /index 1 is not a number/],
    [() => matmul(a, { ...a, format: 'fp16' }, { transpose: 'b' }), /codes in an unsigned array/],
    [() => matmul(a, a, { transpose: 'b', add: a }), /addend is 2×3, but must be 2×2/],
    [() => matmul(matrix([[NaN]]), matrix([[1]]), { out: 'int8' }), /NaN/],
  ])('bad input %# is refused', (call, message) => {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  });
});
