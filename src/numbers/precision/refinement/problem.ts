import { ScaledMatrix, shiftsToOne } from '../factors/scaled-matrix.js';
import { buildRows, eachInRow, transposed } from '../sparse.js';
import type { ExactSystem, RightHandSide } from './exact-system.js';

/** A square system, whose right-hand sides may end early in place of zeros. Its first `helpers` unknowns are no part of the answer. */
export interface Problem {
  readonly matrix: ScaledMatrix;
  readonly sides: readonly RightHandSide[];
  readonly helpers: number;
}

/**
 * Scaling leaves the identity block at 2^−26 beside the columns of A. Pivots then come from A, so the
 * elimination does not form AᵀA and square the condition (Björck).
 */
const IDENTITY_SHIFT = -13;

/** A square system as it is, or least squares as [I A; Aᵀ 0] [r; x] = [b; 0]. */
export function problemOf({ terms, sides }: ExactSystem): Problem {
  const [rows, columns] = terms.shape;
  if (rows === columns) return { matrix: new ScaledMatrix(terms), sides, helpers: 0 };
  const order = rows + columns;
  const turned = transposed(terms);
  const augmented = buildRows([order, order], rows + 2 * terms.values.length, (row, put) => {
    if (row >= rows) return eachInRow(turned, row - rows, put);
    put(row, 1);
    eachInRow(terms, row, (column, value) => put(rows + column, value));
  });
  const shifts = new Int32Array(order).fill(IDENTITY_SHIFT);
  shifts.set(
    shiftsToOne(terms, 'columns').map((shift) => shift - IDENTITY_SHIFT),
    rows,
  );
  return { matrix: new ScaledMatrix(augmented, { rows: shifts, columns: shifts }), sides, helpers: rows };
}
