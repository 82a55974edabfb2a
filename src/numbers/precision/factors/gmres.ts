// Restarted GMRES (Saad and Schultz), preconditioned from the right by an incomplete LU with no fill.
import type { CompressedRows } from '../sparse.js';
import type { Substitution } from './factors.js';

const RESTART = 30;
/** Refinement supplies the remaining digits. */
const REDUCTION = 1e-10;
/** A cycle that leaves more than this share of the residual has stagnated. */
const STAGNANT = 0.99;
/** An incomplete pivot below this would do more harm than a wrong one. */
const LEAST_PIVOT = 2 ** -20;

function dot(x: Float64Array, y: Float64Array): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i] * y[i];
  return total;
}

function addMultiple(y: Float64Array, factor: number, x: Float64Array): void {
  for (let i = 0; i < x.length; i++) y[i] += factor * x[i];
}

/** Scales to length 1, and returns the length that it had. */
function normalise(x: Float64Array): number {
  const norm = Math.sqrt(dot(x, x));
  if (norm > 0) for (let i = 0; i < x.length; i++) x[i] /= norm;
  return norm;
}

function multiply({ rowStart, columnIndex, values }: CompressedRows, x: Float64Array, y: Float64Array): void {
  for (let row = 0; row < y.length; row++) {
    let total = 0;
    for (let at = rowStart[row]; at < rowStart[row + 1]; at++) total += values[at] * x[columnIndex[at]];
    y[row] = total;
  }
}

function incompleteLu({
  shape: [order],
  rowStart,
  columnIndex,
  values: entries,
}: CompressedRows): Substitution {
  const values = entries.slice();
  const pivots = new Float64Array(order);
  const [lowerEnd, upperStart] = [new Uint32Array(order), new Uint32Array(order)];
  const place = new Int32Array(order).fill(-1);
  for (let row = 0; row < order; row++) {
    const [from, to] = [rowStart[row], rowStart[row + 1]];
    for (let at = from; at < to; at++) place[columnIndex[at]] = at;
    let at = from;
    for (; at < to && columnIndex[at] < row; at++) {
      const k = columnIndex[at];
      values[at] /= pivots[k];
      for (let upper = upperStart[k]; upper < rowStart[k + 1]; upper++) {
        const target = place[columnIndex[upper]];
        if (target >= from) values[target] -= values[at] * values[upper];
      }
    }
    lowerEnd[row] = at;
    const pivot = place[row] >= from ? values[at++] : 0;
    upperStart[row] = at;
    pivots[row] = Math.abs(pivot) > LEAST_PIVOT ? pivot : 1;
  }
  return (x) => {
    for (let row = 0; row < order; row++) {
      let rest = x[row];
      for (let at = rowStart[row]; at < lowerEnd[row]; at++) rest -= values[at] * x[columnIndex[at]];
      x[row] = rest;
    }
    for (let row = order - 1; row >= 0; row--) {
      let rest = x[row];
      for (let at = upperStart[row]; at < rowStart[row + 1]; at++) rest -= values[at] * x[columnIndex[at]];
      x[row] = rest / pivots[row];
    }
  };
}

/** Each call makes about `mostWork` multiplications at most, and then gives what it has reached. */
export function gmres(matrix: CompressedRows, mostWork: number): Substitution {
  const [order] = matrix.shape;
  const precondition = incompleteLu(matrix);
  const basis = Array.from({ length: RESTART + 1 }, () => new Float64Array(order));
  const work = new Float64Array(order);
  const mostCycles = mostWork / (RESTART * (2 * matrix.values.length + RESTART * order));

  /** The multiples of the basis that best reduce a residual of `norm` times its first vector. */
  function cycle(norm: number, goal: number): number[] {
    const columns: number[][] = [];
    const rotations: [cosine: number, sine: number][] = [];
    const rhs = [norm];
    for (let k = 0; k < RESTART && Math.abs(rhs[k]) > goal; k++) {
      const next = basis[k + 1];
      work.set(basis[k]);
      precondition(work);
      multiply(matrix, work, next);
      const column = basis.slice(0, k + 1).map((earlier) => {
        const overlap = dot(next, earlier);
        addMultiple(next, -overlap, earlier);
        return overlap;
      });
      for (const [i, [c, s]] of rotations.entries())
        [column[i], column[i + 1]] = [c * column[i] + s * column[i + 1], c * column[i + 1] - s * column[i]];
      const below = normalise(next);
      const radius = Math.hypot(column[k], below);
      if (!(radius > 0)) break;
      const [c, s] = [column[k] / radius, below / radius];
      rotations.push([c, s]);
      column[k] = radius;
      columns.push(column);
      [rhs[k], rhs[k + 1]] = [c * rhs[k], -s * rhs[k]];
    }
    for (let k = columns.length - 1; k >= 0; k--) {
      rhs[k] /= columns[k][k];
      for (let i = 0; i < k; i++) rhs[i] -= columns[k][i] * rhs[k];
    }
    return rhs.slice(0, columns.length);
  }

  return (x) => {
    const b = x.slice();
    const goal = REDUCTION * Math.sqrt(dot(b, b));
    x.fill(0);
    for (let cycles = 0, before = Number.POSITIVE_INFINITY; cycles < mostCycles; cycles++) {
      multiply(matrix, x, work);
      basis[0].set(b);
      addMultiple(basis[0], -1, work);
      const norm = normalise(basis[0]);
      if (!(norm > goal && norm < STAGNANT * before)) return;
      before = norm;
      const multiples = cycle(norm, goal);
      work.fill(0);
      for (const [k, multiple] of multiples.entries()) addMultiple(work, multiple, basis[k]);
      precondition(work);
      addMultiple(x, 1, work);
    }
  };
}
