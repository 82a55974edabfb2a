// Sparse Cholesky as L D Lᵀ, a row at a time. A row's entries lie on paths up the elimination tree (Liu,
// "The Role of Elimination Trees in Sparse Factorization").
import { buildRows, type CompressedRows, eachInRow } from '../sparse.js';
import type { Substitution } from './factors.js';
import { type Fp64Kernel, fp64Kernel, memoryUpTo } from './fp64-kernel.js';

const ROOT = -1;

/** L without its diagonal of ones: column j has the entries from `start[j]` up to `start[j + 1]`. */
interface Triangle {
  readonly start: Uint32Array;
  readonly rows: Int32Array;
  readonly values: Float64Array;
  /** Its memory holds the rows, the values and `work`. */
  readonly kernel: Fp64Kernel;
  readonly work: Float64Array;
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
  const triangle = emptyTriangle(start);
  const diagonal = factorise(lower, parent, triangle);
  if (!diagonal) return undefined;
  const { work } = triangle;
  return (x) => {
    for (let k = 0; k < count; k++) work[k] = x[order[k]];
    substitute(triangle, diagonal);
    for (let k = 0; k < count; k++) x[order[k]] = work[k];
  };
}

function emptyTriangle(start: Uint32Array): Triangle {
  const [count, entries] = [start.length - 1, start[start.length - 1]];
  const kernel = fp64Kernel();
  const first = kernel.HEAP.value;
  const buffer = memoryUpTo(kernel, first + 8 * count + 12 * entries);
  const work = new Float64Array(buffer, first, count);
  const values = new Float64Array(buffer, first + 8 * count, entries);
  return {
    start,
    rows: new Int32Array(buffer, first + 8 * (count + entries), entries),
    values,
    kernel,
    work,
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
  const { start, rows, values, kernel, work } = triangle;
  const [workAt, rowsAt, valuesAt] = [work, rows, values].map(({ byteOffset }) => byteOffset);
  const count = parent.length;
  const diagonal = new Float64Array(count);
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
      kernel.scatter(workAt, rowsAt + 4 * start[j], -entry, valuesAt + 8 * start[j], last - start[j]);
      rows[last] = k;
      values[last] = entry / diagonal[j];
      pivot -= values[last] * entry;
    }
    if (!(pivot > 0)) return undefined;
    diagonal[k] = pivot;
  }
  return diagonal;
}

function substitute({ start, rows, values, work: x }: Triangle, diagonal: Float64Array): void {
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
