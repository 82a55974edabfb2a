import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSparseMatrix } from '../../src/io/index.js';
import { exactProduct, exactSum, negate } from '../../src/numbers/formats/exact-value.js';
import { fromNumber } from '../../src/numbers/formats/number.js';
import { Arithmetic, solve } from '../../src/numbers/precision/index.js';
import { log10 } from '../../src/numbers/precision/operations.js';
import { refusal, run } from '../support/cli.js';
import { needData } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { square } from './systems.js';

const wide = new Arithmetic(2000);

function dense(rows) {
  const width = rows[0].length;
  return {
    shape: [rows.length, width],
    rowStart: Uint32Array.from({ length: rows.length + 1 }, (_, i) => i * width),
    columnIndex: Uint32Array.from(rows.flatMap((row) => [...row.keys()])),
    values: Float64Array.from(rows.flat()),
  };
}

const hilbert = (order) => square(order, (i, j) => 1 / (i + j + 1));
const parsed = (text) => dense(text.split(';').map((row) => row.trim().split(' ').map(Number)));
const marketFile = (rows) =>
  `%%MatrixMarket matrix array real symmetric\n${rows.length} ${rows.length}\n${rows.flatMap((row, i) => row.slice(i)).join('\n')}\n`;

/** log10 of the relative residual for b of ones, by BigInt arithmetic alone. */
function log10Residual(rows, x) {
  const r = rows.map((row) =>
    exactSum([fromNumber(1), ...row.map((a, j) => negate(exactProduct(fromNumber(a), x[j])))]),
  );
  return (log10(exactSum(r.map((value) => exactProduct(value, value)))) - Math.log10(rows.length)) / 2;
}

test('CG on nos1 takes as many iterations as with MPFR', async (context) => {
  const matrix = await loadSparseMatrix(needData(context, 'matrices', 'nos1.mtx'));
  const rhs = Array.from({ length: 237 }, (_, i) => i + 1);
  const study = { rhs, tol: 1e-6 / Math.hypot(...rhs), stop: 'recurrence' };
  const runs = [53, 128, 256, 512].map((precision) => solve(matrix, { ...study, precision }));
  expect(runs.map(({ iterations }) => iterations)).toEqual([3259, 1497, 851, 456]);
  expect(runs.map(({ converged }) => converged)).toEqual([false, true, true, true]);
});

test('Gauss on the Hilbert matrix leaves the reference residuals', () => {
  const rhs = Array.from({ length: 150 }, (_, i) => (((37 * i + 11) % 128) + 0.5) / 128);
  const residuals = [53, 128, 256, 512].map((precision) => {
    const { residual } = solve(dense(hilbert(150)), { method: 'gauss', pivot: 'smallest', rhs, precision });
    return (log10(residual) + Math.log10(Math.hypot(...rhs))).toFixed(1);
  });
  expect(residuals).toEqual(['10.1', '-13.6', '-51.7', '-128.7']);
});

test('CG at 53 bits gives the bits of a plain fp64 loop', () => {
  const rows = hilbert(9);
  const dot = (u, v) => u.reduce((sum, value, i) => sum + value * v[i], 0);
  const axpy = (alpha, u, v) => v.map((value, i) => alpha * u[i] + value);
  let [x, r, p] = [0, 1, 1].map((value) => Array(9).fill(value));
  for (let i = 0; i < 20; i++) {
    const [q, rho] = [rows.map((row) => dot(row, p)), dot(r, r)];
    const alpha = rho / dot(p, q);
    [x, r] = [axpy(alpha, p, x), axpy(-alpha, q, r)];
    p = axpy(dot(r, r) / rho, p, r);
  }
  expect(
    [...solve(dense(rows), { precision: 53, maxIterations: 20 }).x].map((value) => wide.toNumber(value)),
  ).toEqual(x);
});

test.each(['cg', 'pcg', 'bicg', 'jacobi', 'gauss'])(
  '%s reports its true residual, and only as low as its bits allow',
  (method) => {
    const skew = method.length > 3 ? 2 : 1;
    const rows = square(12, (i, j) => (i === j ? 5 + i : 1 / (1 + i + skew * j)));
    for (const [options, converged] of [
      [{ precision: 200 }, true],
      [{ precision: 200, exactDot: true }, true],
      [{ precision: 200, store: 'bmf-e4f8b26' }, true],
      [{ precision: 200, store: 'modposit-k1s1b8' }, false],
      [{ precision: 64 }, false],
    ]) {
      const result = solve(dense(rows), { method, tol: '1e-40', maxIterations: 150, ...options });
      expect([result.converged, result.failure === undefined], JSON.stringify(options)).toEqual([
        converged,
        converged,
      ]);
      expect(log10(result.residual)).toBeCloseTo(log10Residual(rows, [...result.x]), 10);
      expect(log10(result.residual) <= -40).toBe(converged);
    }
  },
);

test('a failed run names its cause', () => {
  const failure = (text, options) => solve(parsed(text), options).failure;
  expect(failure('1 2; 2 4', { method: 'gauss' })).toMatch(/column 2 has no pivot.*exactly singular/);
  expect(failure('3 1 4; 1 7 8; 5 2 7', { rhs: [1, 2, 4] })).toMatch(/exactly singular/);
  expect(failure('1 1; 1 1.000001', { method: 'gauss', precision: 8, rhs: [1, 2] })).toMatch(
    /singular at this precision$/,
  );
  expect(failure('1 0; 0 -1', { method: 'cg' })).toMatch(/breakdown: p·Ap is zero.*not positive definite/);
  expect(failure('0 1; -1 0', { method: 'bicg' })).toMatch(/breakdown/);
  expect(failure('1 3; 3 1', { method: 'jacobi' })).toBe('it diverges');
  expect(failure('1e-9 0; 0 1e-9', { method: 'gauss', store: 'ieee-e5m10', rhs: [1e9, 1] })).toMatch(
    /overflows ieee-e5m10/,
  );
  expect(solve(parsed('2 1; 1 2'), { rhs: [0, 0] })).toMatchObject({ converged: true, iterations: 0 });
});

test('an unsuitable system is refused', () => {
  const attempt = (text, options) => () => solve(parsed(text), options);
  expect(attempt('1 2')).toThrow('1×2, which is not square');
  expect(attempt('1 2; 3 4', { method: 'cg' })).toThrow('row 1, column 2 is 2 and row 2, column 1 is 3');
  expect(attempt('1 0; 3 0')).toThrow('singular: column 2 is all zeros');
  expect(attempt('1 2; NaN 4')).toThrow('row 2, column 1 is NaN');
  expect(attempt('0 2; 2 4', { method: 'jacobi' })).toThrow('zero in row 1');
  expect(attempt('1', { rhs: [1, 2] })).toThrow('has 2 values');
  expect(attempt('1', { rhs: [Number.NaN] })).toThrow('not finite');
});

test('the command reports every run, and writes every digit of the last', () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'a<b>.mtx'), marketFile(hilbert(10)));
  writeFileSync(join(cwd, 'b.csv'), `load\n${'1\n'.repeat(10)}`);
  const options = '--rhs b.csv --precision 53,256 --tol 1e-40 -o x.mtx --report r.html --json'.split(' ');
  const { status, stdout, stderr } = run(['solve', 'a<b>.mtx', ...options], { cwd });
  const { runs } = JSON.parse(stdout);
  expect([status, ...runs.map(({ converged }) => converged)]).toEqual([1, false, true]);
  expect(stderr).toContain('did not converge at 53 bits: it stalls');
  const x = readFileSync(join(cwd, 'x.mtx'), 'utf8')
    .trim()
    .split('\n')
    .slice(2)
    .map((text) => wide.from(text));
  expect(log10Residual(hilbert(10), x)).toBeCloseTo(Math.log10(runs[1].residual), 10);
  expect(readFileSync(join(cwd, 'r.html'), 'utf8')).toMatch(/a&#60;b&#62;\.mtx.*<svg/s);
});

test('the command refuses bad files and too large an order, and writes nothing', () => {
  const cwd = scratch();
  const message = (body, ...args) =>
    refusal(['solve', '-', '-o', 'x.mtx', ...args], {
      cwd,
      input: `%%MatrixMarket matrix coordinate real general\n${body}`,
    });
  expect(message('2 2 2\n1 1 1\n')).toContain('cut off');
  expect(message('2 2 2\n1 1 1\n3 2 1\n')).toContain('line 4: the row index "3" is out of range');
  expect(message('100000 100000 1\n1 1 1\n', '--method', 'gauss')).toMatch(/needs [\d.]+ GB of memory/);
  expect(existsSync(join(cwd, 'x.mtx'))).toBe(false);
});
