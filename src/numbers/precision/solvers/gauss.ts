import { type ExactValue, isZero, negate } from '../../formats/exact-value.js';
import { compareMagnitudes } from '../operations.js';
import type { Vector } from '../vectors.js';
import { Breakdown, type Method, type System } from './system.js';

/** Which non-zero entry of a column is the pivot. Only Bocco's study takes the smallest. */
export type Pivot = 'largest' | 'smallest';

/** Gaussian elimination on the dense matrix, a column at each step, then back substitution. */
export function* gauss(system: System, choice: Pivot): ReturnType<Method> {
  const { space, order, x } = system;
  const { scalars } = space;
  const rows = augmentedRows(system);
  for (let k = 0; k < order; k++) {
    const best = pivotRow(rows, k, choice);
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const [pivot, rest] = [rows[k].get(k), rows[k].subarray(k + 1)];
    for (const row of rows.slice(k + 1)) {
      const entry = row.get(k);
      if (!isZero(entry)) system.axpy(negate(scalars.divide(entry, pivot)), rest, row.subarray(k + 1));
    }
    yield undefined;
  }
  for (let i = order - 1; i >= 0; i--) {
    const known = space.dotBackward(rows[i].subarray(i + 1, order), x.subarray(i + 1));
    x.set(i, scalars.divide(scalars.subtract(rows[i].get(order), known), rows[i].get(i)));
    system.stored(x.subarray(i, i + 1));
  }
}

/** Each row of A, followed by its element of b. */
function augmentedRows(system: System): Vector[] {
  const { space, order, rhs } = system;
  const { rowStart, columnIndex, values } = system.matrix;
  const all = space.vector(order * (order + 1));
  return Array.from({ length: order }, (_, i) => {
    const row = all.subarray(i * (order + 1), (i + 1) * (order + 1));
    for (let entry = rowStart[i]; entry < rowStart[i + 1]; entry++)
      row.set(columnIndex[entry], values[entry]);
    row.set(order, rhs[i]);
    return system.stored(row);
  });
}

function pivotRow(rows: readonly Vector[], k: number, choice: Pivot): number {
  const better = choice === 'largest' ? 1 : -1;
  let best: { row: number; entry: ExactValue } | undefined;
  for (let row = k; row < rows.length; row++) {
    const entry = rows[row].get(k);
    if (!isZero(entry) && (!best || compareMagnitudes(entry, best.entry) === better)) best = { row, entry };
  }
  if (!best) throw new Breakdown(`column ${k + 1} has no pivot: the matrix is singular at this precision`);
  return best.row;
}
