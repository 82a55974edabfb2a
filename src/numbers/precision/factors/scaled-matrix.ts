import { timesPowerOfTwo } from '../../formats/number.js';
import {
  buildRows,
  type CompressedRows,
  diagonalOf,
  eachEntry,
  firstAsymmetry,
  transposed,
} from '../sparse.js';
import { type Ordering, orderingOf } from './ordering.js';

/** Entry (i, j) is scaled by 2^(rows[i] + columns[j]). */
export interface Shifts {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

/** A square matrix, exactly, and scaled by powers of two for work in fp64. */
export class ScaledMatrix {
  readonly order: number;
  readonly shifts: Shifts;
  /** The first term of each entry, scaled. */
  readonly scaled: CompressedRows;
  /** Whether Cholesky is worth a try. */
  readonly looksDefinite: boolean;
  #ordering: Ordering | undefined;

  /** In `terms` a position may repeat, and then holds the sum. Its first term is within 2^−52 of that. */
  constructor(
    readonly terms: CompressedRows,
    shifts?: Shifts,
  ) {
    this.order = terms.shape[0];
    const leading = firstTerms(terms);
    const symmetric = shifts ? undefined : symmetricShifts(leading);
    this.looksDefinite = symmetric !== undefined;
    this.shifts = shifts ?? symmetric ?? equilibrate(leading);
    const { rows, columns } = this.shifts;
    const values = new Float64Array(leading.values.length);
    eachEntry(leading, (row, column, value, entry) => {
      values[entry] = timesPowerOfTwo(value, rows[row] + columns[column]);
    });
    this.scaled = { ...leading, values };
  }

  get ordering(): Ordering {
    this.#ordering ??= orderingOf(this.scaled);
    return this.#ordering;
  }

  /** The bits that scaling can hide: how far apart its factors lie. */
  get spread(): number {
    const range = (shifts: Int32Array): number =>
      shifts.reduce((a, b) => Math.max(a, b)) - shifts.reduce((a, b) => Math.min(a, b));
    return range(this.shifts.rows) + range(this.shifts.columns);
  }

  transposed(): ScaledMatrix {
    return new ScaledMatrix(transposed(this.terms), { rows: this.shifts.columns, columns: this.shifts.rows });
  }
}

function firstTerms(terms: CompressedRows): CompressedRows {
  const { shape, rowStart, columnIndex, values } = terms;
  return buildRows(shape, values.length, (row, put) => {
    for (let at = rowStart[row]; at < rowStart[row + 1]; at++)
      if (at === rowStart[row] || columnIndex[at] !== columnIndex[at - 1]) put(columnIndex[at], values[at]);
  });
}

/** Brings the diagonal near 1, if the matrix is symmetric and each 2 × 2 minor on it is positive. */
function symmetricShifts(matrix: CompressedRows): Shifts | undefined {
  const roots = diagonalOf(matrix).map(Math.sqrt);
  if (!roots.every((root) => root > 0) || firstAsymmetry(matrix)) return undefined;
  let isPlausible = true;
  eachEntry(matrix, (row, column, value) => {
    isPlausible &&= row === column || Math.abs(value) <= roots[row] * roots[column];
  });
  const shifts = Int32Array.from(roots, (root) => -Math.round(Math.log2(root)));
  return isPlausible ? { rows: shifts, columns: shifts } : undefined;
}

/** Brings the largest entry of each row near 1, and then that of each column. */
function equilibrate(matrix: CompressedRows): Shifts {
  const rows = shiftsToOne(matrix, 'rows');
  return { rows, columns: shiftsToOne(matrix, 'columns', rows) };
}

/** The shifts that bring each line's largest entry near 1, once the rows have these shifts. */
export function shiftsToOne(matrix: CompressedRows, lines: keyof Shifts, rowShifts?: Int32Array): Int32Array {
  const largest = new Float64Array(matrix.shape[lines === 'rows' ? 0 : 1]).fill(Number.NEGATIVE_INFINITY);
  eachEntry(matrix, (row, column, value) => {
    const line = lines === 'rows' ? row : column;
    largest[line] = Math.max(largest[line], Math.log2(Math.abs(value)) + (rowShifts?.[row] ?? 0));
  });
  // An empty line's infinity becomes 0.
  return Int32Array.from(largest, (size) => -Math.round(size));
}
