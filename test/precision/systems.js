// Linear systems for tests and benchmarks, and their exact solutions.

export const square = (order, entry) =>
  Array.from({ length: order }, (_, i) => Array.from({ length: order }, (_, j) => entry(i, j)));

export const dense = (rows) => ({ data: rows.flat(), shape: [rows.length, rows[0].length] });

/** From each row's [column, value] pairs. */
export function sparse(rows, columns = rows.length) {
  const rowStart = new Uint32Array(rows.length + 1);
  for (const [i, row] of rows.entries()) rowStart[i + 1] = rowStart[i] + row.length;
  const entries = rows.flatMap((row) => row.toSorted(([a], [b]) => a - b));
  return {
    shape: [rows.length, columns],
    rowStart,
    columnIndex: Uint32Array.from(entries, ([column]) => column),
    values: Float64Array.from(entries, ([, value]) => value),
  };
}

/** The five-point difference on a square grid, with central differences for a wind along both axes. */
export function convectionDiffusion(side, wind) {
  const row = (_, at) => {
    const [i, j] = [Math.floor(at / side), at % side];
    return [
      i > 0 && [at - side, -1 - wind],
      j > 0 && [at - 1, -1 - wind],
      [at, 4],
      j < side - 1 && [at + 1, -1 + wind],
      i < side - 1 && [at + side, -1 + wind],
    ].filter(Boolean);
  };
  return sparse(Array.from({ length: side * side }, row));
}

/** The Hilbert matrix times the least number that makes it whole. Numbers hold it up to order 20. */
export function wholeHilbert(order) {
  const gcd = (a, b) => (b === 0n ? a : gcd(b, a % b));
  let scale = 1n;
  for (let k = 2n; k < 2 * order; k++) scale *= k / gcd(scale, k);
  return square(order, (i, j) => scale / BigInt(i + j + 1));
}

/** Bareiss's elimination on integers: x[i] = numerators[i] / denominator. Undefined for a singular matrix. */
export function solveExactly(matrix, rhs) {
  const rows = matrix.map((row, i) => [...row, rhs[i]].map(BigInt));
  let previous = 1n;
  for (let k = 0; k < rows.length; k++) {
    const found = rows.findIndex((row, i) => i >= k && row[k] !== 0n);
    if (found < 0) return undefined;
    [rows[k], rows[found]] = [rows[found], rows[k]];
    const pivot = rows[k];
    for (const [i, row] of rows.entries())
      if (i !== k) rows[i] = row.map((entry, j) => (entry * pivot[k] - row[k] * pivot[j]) / previous);
    previous = pivot[k];
  }
  return { numerators: rows.map((row) => row.at(-1)), denominator: previous };
}

/** The same for least squares, by the normal equations. */
export function fitExactly(matrix, rhs) {
  const columns = matrix[0].map((_, j) => matrix.map((row) => row[j]));
  const dot = (u, v) => u.reduce((total, value, i) => total + BigInt(value) * BigInt(v[i]), 0n);
  return solveExactly(
    columns.map((u) => columns.map((v) => dot(u, v))),
    columns.map((u) => dot(u, rhs)),
  );
}

const abs = (value) => (value < 0n ? -value : value);

function fraction({ sign, significand, exponent }) {
  const numerator = (sign ? -significand : significand) << BigInt(Math.max(exponent, 0));
  return [numerator, 1n << BigInt(Math.max(-exponent, 0))];
}

/** |value − x[i]| as a fraction. */
function distance(value, { numerators, denominator }, i) {
  const [top, bottom] = fraction(value);
  return [abs(top * denominator - numerators[i] * bottom), abs(bottom * denominator)];
}

export function isWithin(value, radius, exact, i) {
  const [[top, bottom], [radiusTop, radiusBottom]] = [distance(value, exact, i), fraction(radius)];
  return top * radiusBottom <= radiusTop * bottom;
}

/** Whether the relative error of component i is at most half of 10^−digits. */
export function hasDigits(value, digits, exact, i) {
  const [top, bottom] = distance(value, exact, i);
  return 2n * 10n ** BigInt(digits) * top * abs(exact.denominator) <= abs(exact.numerators[i]) * bottom;
}

/** A fit of degree 10 to 60 noisy points from 0 to 14.75, as integers in units of 10^−20. */
export function polynomialFit() {
  const points = Array.from({ length: 60 }, (_, i) => BigInt(25 * i));
  return {
    matrix: points.map((t) => Array.from({ length: 11 }, (_, k) => t ** BigInt(k) * 100n ** BigInt(10 - k))),
    rhs: points.map((t) => ((t * t * 7919n) % 10007n) * 10n ** 17n),
  };
}
