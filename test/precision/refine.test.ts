import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSparseMatrix } from '../../src/io/index.js';
import { Random } from '../../src/numbers/formats/random.js';
import { Arithmetic, residual, solve } from '../../src/numbers/precision/index.js';
import { log10 } from '../../src/numbers/precision/operations.js';
import { refusal, run, runJson } from '../support/cli.js';
import { needData } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import {
  convectionDiffusion,
  dense,
  fitExactly,
  hasDigits,
  isWithin,
  polynomialFit,
  solveExactly,
  sparse,
  square,
  wholeHilbert,
} from './systems.js';

const wide = new Arithmetic(4000);
const ones = (length) => Array(length).fill(1);
const csv = (rows) => `${rows.map((row) => [row].flat().join(',')).join('\n')}\n`;

/** Checks all that a solution claims. */
function expectTrue({ solutions, radii, digits, absoluteError, verified }, exact, side = 0) {
  for (const [i, value] of [...solutions[side]].entries()) {
    if (verified) expect(isWithin(value, radii[side].get(i), exact, i), `radius ${i}`).toBe(true);
    const isSmall = absoluteError !== undefined && isWithin(value, absoluteError, exact, i);
    expect(isSmall || hasDigits(value, digits, exact, i), `digits of ${i}`).toBe(true);
  }
}

/** log10 of the largest relative difference between components. */
const disagreement = (x, y) =>
  Math.max(...[...x].map((value, i) => log10(wide.subtract(value, y.get(i))) - log10(y.get(i)) || -Infinity));

test.each([10, 12, 13, 16, 20])(
  'the enclosure holds the solution for the Hilbert matrix of order %i',
  (order) => {
    const rows = wholeHilbert(order);
    for (const verify of [true, false]) {
      const result = solve(dense(rows), { digits: 30, verify });
      expect(result).toMatchObject({ method: 'refine', converged: true, verified: verify });
      expect(result.digits).toBeGreaterThanOrEqual(30);
      if (order !== 12) expect(result.precision).toBe(order < 12 ? 53 : 128);
      expectTrue(result, solveExactly(rows, ones(order)));
    }
  },
);

test('an enclosure never misses, and a singular matrix has none', () => {
  const random = new Random(27);
  const counts = { singular: 0, wide: 0, fits: 0 };
  for (let round = 0; round < 400; round++) {
    const order = random.between(1, 7);
    const height = order + (random.chance(0.25) ? random.between(1, 4) : 0);
    const density = random.pick([0.3, 1]);
    const entry = () => (random.chance(density) ? BigInt(random.between(-9, 9)) : 0n);
    let rows = Array.from({ length: height }, () => Array.from({ length: order }, entry));
    if (random.chance(0.6)) {
      // The last column becomes a huge combination of the others, exactly or but for 1.
      const weights = rows[0].map(() => random.bits(random.pick([2, 20, 45, 90])));
      rows = rows.map((row) =>
        row.with(
          -1,
          row.slice(0, -1).reduce((sum, a, j) => sum + a * weights[j], 0n),
        ),
      );
      rows[random.between(0, height - 1)][order - 1] += BigInt(random.between(0, 1));
    }
    if (random.chance(0.3)) rows[0] = rows[0].map((value) => value << 200n);
    const rhs = random.chance(0.5) ? rows.map(entry) : rows.map((row) => row[0]);
    const exact = height > order ? fitExactly(rows, rhs) : solveExactly(rows, rhs);
    const digits = random.pick([1, 16, 50]);
    const result = solve(dense(rows), { rhs, in: 'decimal', verify: true, digits });
    expect([result.verified, result.converged], `round ${round}`).toEqual([!!exact, !!exact]);
    if (exact) {
      expect(result.digits).toBeGreaterThanOrEqual(digits);
      expectTrue(result, exact);
      expectTrue(solve(dense(rows), { rhs, in: 'decimal', digits }), exact);
    } else expect(result.failure).toMatch(/could not be proved regular.*exactly/);
    counts.singular += Number(!exact);
    counts.wide += Number(result.precision > 53);
    counts.fits += Number(!!exact && height > order);
  }
  expect(Math.min(...Object.values(counts))).toBeGreaterThan(30);
});

test('sparse systems with and without a diagonal reach their digits, also from wider and narrower factors', () => {
  const random = new Random(5);
  for (let round = 0; round < 24; round++) {
    const order = 60;
    const place = [...Array(order).keys()];
    if (round % 3 === 0) random.shuffle(place);
    const rows = square(order, (i, j) =>
      j === place[i] ? 30 : random.chance(0.025) ? random.between(-40, 40) : 0,
    );
    // Symmetric, and definite or not.
    const mirrored = square(order, (i, j) =>
      i === j ? random.pick([41, 200]) : rows[Math.min(i, j)][Math.max(i, j)],
    );
    const matrix = round % 3 === 1 ? mirrored : rows;
    const precision = [53, 53, 30, 100][round % 4];
    const result = solve(dense(matrix), { digits: 40, precision, verify: round % 2 === 0 });
    expect(result).toMatchObject({ converged: true, precision });
    expectTrue(result, solveExactly(matrix, ones(order)));
  }
});

test('a dense matrix of several blocks is proved with factors in fp64', () => {
  const random = new Random(3);
  const rows = square(101, () => random.between(-3, 3));
  const result = solve(dense(rows), { digits: 100, verify: true });
  expect(result).toMatchObject({ converged: true, verified: true, precision: 53 });
  expectTrue(result, solveExactly(rows, ones(101)));
});

test('digits go beyond the range of fp64, and so may the solution', () => {
  const result = solve(
    dense([
      [3 * 2 ** -1070, 0],
      [2 ** 1000, 7 * 2 ** -20],
    ]),
    { rhs: [2 ** 900, 1], digits: 1000, verify: true },
  );
  expect(result).toMatchObject({ verified: true, precision: 53 });
  expectTrue(
    result,
    solveExactly(
      [
        [3n, 0n],
        [1n << 1020n, 7n],
      ],
      [1n << 1970n, 1n << 20n],
    ),
  );
});

test('an error that fp64 cannot see is not taken for convergence', () => {
  // The determinant is 1, and (1, 1) leaves so small a residual that its corrections vanish.
  const big = 2n ** 100n;
  const rows = [
    [big, big + 1n],
    [big - 1n, big],
  ];
  const rhs = [big + 3n * (big + 1n), big - 1n + 3n * big];
  const result = solve(dense(rows), { rhs, in: 'decimal' });
  expect([...result.x].map((value) => wide.toNumber(value))).toEqual([1, 3]);
});

test('a polynomial fit in decimals has every digit of the rational solution', () => {
  const { matrix, rhs } = polynomialFit();
  const text = (value) => `${value}e-20`;
  const cwd = scratch();
  writeFileSync(join(cwd, 'a.csv'), csv(matrix.map((row) => row.map(text))));
  writeFileSync(join(cwd, 'b.csv'), csv(rhs.map(text)));
  const fitted = (...options) => {
    const result = runJson(
      ['solve', 'a.csv', '--rhs', 'b.csv', '--digits', '15', '-o', 'x.mtx', ...options],
      { cwd },
    );
    expect(result).toMatchObject({ order: 11, rows: 60 });
    const lines = readFileSync(join(cwd, 'x.mtx'), 'utf8').trim().split('\n').slice(2);
    return lines.every((line, i) => hasDigits(wide.from(line), 15, fitExactly(matrix, rhs), i));
  };
  expect([fitted('--in', 'decimal'), fitted()]).toEqual([true, false]);
});

test('least squares reports the residual of A x = b', () => {
  const result = solve(dense([[1], [1], [0]]), { rhs: [1, 3, 0] });
  expect([result.converged, wide.toNumber(result.x.get(0))]).toEqual([true, 2]);
  expect(wide.toNumber(result.residual)).toBeCloseTo(Math.sqrt(0.2), 14);
});

test('factors that would not fit give way to an iteration, which reaches the same digits', () => {
  const matrix = convectionDiffusion(40, 0.3);
  const notes = [];
  const iterated = solve(matrix, { digits: 30, maxMemory: 1e5, onNote: (text) => notes.push(text) });
  expect(notes).toEqual([expect.stringMatching(/would need .* GB, more than .*GMRES/)]);
  expect(disagreement(iterated.x, solve(matrix, { digits: 60 }).x)).toBeLessThan(-30);
  expect(Math.max(...residual(matrix, iterated.x, ones(1600)).map(Math.abs))).toBeLessThan(1e-28);
});

test('a singular system with many solutions gets one, and no digits', () => {
  const order = 3000;
  const ring = sparse(
    Array.from({ length: order }, (_, i) => [
      [i, 2],
      [(i + 1) % order, -1],
      [(i + order - 1) % order, -1],
    ]),
  );
  const rhs = ones(order).map((_, i) => (i % 2 ? 1 : -1));
  expect(solve(ring, { rhs })).toMatchObject({ converged: true, digits: 0, error: { kind: 'infinity' } });
  expect(solve(ring, { rhs, digits: 5 }).failure).toMatch(/exactly singular/);
  expect(solve(ring, { rhs, verify: true }).failure).toMatch(/could not be proved regular/);
});

test('the public matrices reach 30 digits from factors in fp64', async (context) => {
  const folder = needData(context, 'matrices');
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.mtx'))) {
    const matrix = await loadSparseMatrix(join(folder, name));
    const result = solve(matrix, { digits: 30 });
    expect(result, name).toMatchObject({ converged: true, precision: 53 });
    if (matrix.shape[0] < 250)
      expect(disagreement(result.x, solve(matrix, { method: 'gauss', precision: 512 }).x), name).toBeLessThan(
        -30,
      );
  }
});

test('residual rounds each element once', () => {
  const rows = [
    [1e100, 1, -1e100],
    [0.1, 0.2, 0],
  ];
  const expected = Float64Array.of(-1, -(2 ** -55));
  expect(residual(dense(rows), [1, 1, 1], [0, 0.3])).toEqual(expected);
  expect(
    residual(
      sparse(
        rows.map((row) => [...row.entries()]),
        3,
      ),
      [1, 1, 1],
      [0, 0.3],
    ),
  ).toEqual(expected);
  expect(() => residual(dense(rows), [1, 1], [0, 0])).toThrow('2×3, but x has 2 values');
});

test('every method estimates its error, and says when no digit can be trusted', () => {
  const rows = wholeHilbert(10);
  const rhs = rows.map((row) => row.reduce((sum, entry, j) => sum + (j % 2 ? -entry : entry)));
  const cwd = scratch();
  writeFileSync(join(cwd, 'a.csv'), csv(rows));
  writeFileSync(join(cwd, 'b.csv'), csv(rhs));
  const command = ['solve', 'a.csv', '--rhs', 'b.csv', '--max-iterations', '100', '-o', 'x.mtx'];
  for (const method of ['refine', 'cg', 'pcg', 'bicg', 'jacobi', 'gauss']) {
    const [{ error, digits, warning }] = JSON.parse(
      run([...command, '--method', method, '--json'], { cwd }).stdout,
    ).runs;
    const x = readFileSync(join(cwd, 'x.mtx'), 'utf8').trim().split('\n').slice(2);
    const truth = Math.max(
      ...x.map((text, i) => Math.abs(wide.toNumber(wide.subtract(text, i % 2 ? -1 : 1)))),
    );
    expect(error, method).toBeGreaterThanOrEqual(0.99 * truth);
    expect(error, method).toBeLessThanOrEqual(2.1 * truth);
    expect([digits === 0, /no digit can be trusted/i.test(warning)], method).toEqual([
      truth > 0.05,
      truth > 0.05,
    ]);
  }
  expect(run([...command, '--precision', '128'], { cwd }).stdout).toMatch(
    /yes .* none\nNo digit can be trusted/,
  );
});

test('the command writes midpoints and radii for each right-hand side', () => {
  const rows = wholeHilbert(6);
  const sides = [ones(6), rows.map((row) => row[2] + 1n), rows.map((row) => row[0] / 7n)];
  const cwd = scratch();
  writeFileSync(join(cwd, 'a.csv'), csv(rows));
  writeFileSync(join(cwd, 'b.csv'), csv(rows.map((_, i) => sides.map((side) => side[i]))));
  const { status, stdout } = run(
    'solve a.csv --rhs b.csv --verify --digits 20 -o x.mtx --report r.html'.split(' '),
    { cwd },
  );
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/\d\d, proven\nComponents below 1e-30 .* right to ±/),
  ]);
  const [, size, ...lines] = readFileSync(join(cwd, 'x.mtx'), 'utf8').trim().split('\n');
  expect(size).toBe('6 6');
  for (const [k, side] of sides.entries()) {
    for (let i = 0; i < 6; i++) {
      const [midpoint, radius] = [0, 6].map((offset) => wide.from(lines[12 * k + offset + i]));
      expect(isWithin(midpoint, radius, solveExactly(rows, side), i)).toBe(true);
    }
  }
});

test('the command says what it could not prove', () => {
  for (const input of ['1,2\n2,4\n', '1,2\n0,0\n']) {
    const { status, stdout, stderr } = run(['solve', '-', '--verify', '--json'], { input });
    expect([status, JSON.parse(stdout).runs[0]]).toMatchObject([
      1,
      { verified: false, digits: 0, error: null },
    ]);
    expect(stderr).toContain('could not be proved regular');
  }
  const entries = Array.from({ length: 2001 }, (_, i) => `${i + 1} ${i + 1} 3\n`).join('');
  const input = `%%MatrixMarket matrix coordinate real general\n2001 2001 2001\n${entries}`;
  const { status, stdout, stderr } = run(['solve', '-', '--verify', '-o', '-'], { input });
  expect([status, stdout.split('\n')[1]]).toEqual([0, '% The radii are not proven.']);
  expect(stderr).toContain('The digits are estimated, not proven');
});

test.each([
  ['--method cg --digits 5', '2,1\n1,2\n', '--digits needs the method refine, not cg'],
  ['--verify --exact-dot', '2,1\n1,2\n', 'refine does not take --exact-dot'],
  ['--method gauss', '2,1\n1,2\n3,3\n', 'least squares needs the method refine'],
  ['--in decimal', '2,1\nnan,2\n', 'row 2, column 1 is not finite'],
  ['--in decimal', '2,1e-999999999\n1,2\n', 'exponent beyond ±10000'],
  ['--in decimal', '2,1e-900\n1,2\n', 'about 600 decimal places'],
])('solve %s refuses %j', (options, input, message) => {
  expect(refusal(['solve', '-', ...options.split(' ')], { input })).toContain(message);
});
