// Sparse Cholesky as L D Lᵀ, a row at a time. A row's entries lie on paths up the elimination tree (Liu,
// "The Role of Elimination Trees in Sparse Factorization").
import { buildRows, type CompressedRows, eachInRow } from '../sparse.js';
import type { Substitution } from './factors.js';

const ROOT = -1;

/** L without its diagonal of ones: column j has the entries from `start[j]` up to `start[j + 1]`. */
interface Triangle {
  readonly start: Uint32Array;
  readonly rows: Int32Array;
  readonly values: Float64Array;
}

/** Undefined if the symmetric matrix is not positive definite in fp64. */
export function cholesky(matrix: CompressedRows, order: Int32Array): Substitution | undefined {
  const count = order.length;
  const place = new Int32Array(count);
  for (let k = 0; k < count; k++) place[order[k]] = k;
  const lower = buildRows(matrix.shape, matrix.values.length, (k, put) =>
    eachInRow(matrix, order[k], (column, value) => place[column] <= k && put(place[column], value)),
  );
  const { parent, start } = analyse(lower);
  const triangle = { start, rows: new Int32Array(start[count]), values: new Float64Array(start[count]) };
  const diagonal = factorise(lower, parent, triangle);
  if (!diagonal) return undefined;
  const work = new Float64Array(count);
  return (x) => {
    for (let k = 0; k < count; k++) work[k] = x[order[k]];
    substitute(triangle, diagonal, work);
    for (let k = 0; k < count; k++) x[order[k]] = work[k];
  };
}

/** The elimination tree, and where each column of L starts. */
function analyse({ shape: [count], rowStart, columnIndex }: CompressedRows): {
  parent: Int32Array;
  start: Uint32Array;
} {
  const parent = new Int32Array(count).fill(ROOT);
  const visited = new Int32Array(count);
  const start = new Uint32Array(count + 1);
  for (let k = 0; k < count; k++) {
    visited[k] = k;
    for (let entry = rowStart[k]; entry < rowStart[k + 1]; entry++) {
      for (let j = columnIndex[entry]; visited[j] !== k; j = parent[j]) {
        if (parent[j] === ROOT) parent[j] = k;
        visited[j] = k;
        start[j + 1]++;
      }
    }
  }
  for (let j = 0; j < count; j++) start[j + 1] += start[j];
  return { parent, start };
}

/** Fills the triangle and returns D. */
function factorise(lower: CompressedRows, parent: Int32Array, triangle: Triangle): Float64Array | undefined {
  const { start, rows, values } = triangle;
  const count = parent.length;
  const [diagonal, work] = [new Float64Array(count), new Float64Array(count)];
  const [visited, pattern] = [new Int32Array(count), new Int32Array(count)];
  const end = start.slice();
  for (let k = 0; k < count; k++) {
    let top = count;
    visited[k] = k;
    for (let entry = lower.rowStart[k]; entry < lower.rowStart[k + 1]; entry++) {
      work[lower.columnIndex[entry]] = lower.values[entry];
      let length = 0;
      for (let j = lower.columnIndex[entry]; visited[j] !== k; j = parent[j]) {
        pattern[length++] = j;
        visited[j] = k;
      }
      while (length > 0) pattern[--top] = pattern[--length];
    }
    let pivot = work[k];
    work[k] = 0;
    for (; top < count; top++) {
      const j = pattern[top];
      const entry = work[j];
      const last = end[j]++;
      work[j] = 0;
      for (let at = start[j]; at < last; at++) work[rows[at]] -= values[at] * entry;
      rows[last] = k;
      values[last] = entry / diagonal[j];
      pivot -= values[last] * entry;
    }
    if (!(pivot > 0)) return undefined;
    diagonal[k] = pivot;
  }
  return diagonal;
}

function substitute({ start, rows, values }: Triangle, diagonal: Float64Array, x: Float64Array): void {
  for (let j = 0; j < x.length; j++) {
    const known = x[j];
    for (let at = start[j], end = start[j + 1]; at < end; at++) x[rows[at]] -= values[at] * known;
  }
  for (let j = x.length - 1; j >= 0; j--) {
    let rest = x[j] / diagonal[j];
    for (let at = start[j], end = start[j + 1]; at < end; at++) rest -= values[at] * x[rows[at]];
    x[j] = rest;
  }
}
