import { type CompressedRows, transposed } from '../sparse.js';
import { type Substitution, TINY_PIVOT, withRoom } from './factors.js';
import type { Ordering } from './ordering.js';
import { type Columns, SparseLu } from './sparse-lu.js';

class Fp64Columns implements Columns {
  readonly work: Float64Array;
  readonly pivots: Float64Array;
  private values: Float64Array;

  constructor(
    readonly source: CompressedRows,
    entries: number,
  ) {
    [this.work, this.pivots] = [new Float64Array(source.shape[0]), new Float64Array(source.shape[0])];
    this.values = new Float64Array(entries);
  }

  load(column: number): void {
    const { rowStart, columnIndex, values } = this.source;
    for (let at = rowStart[column]; at < rowStart[column + 1]; at++) this.work[columnIndex[at]] += values[at];
  }

  size(row: number): number {
    return Math.log2(Math.abs(this.work[row]));
  }

  keep(step: number, pivotRow: number, rows: Int32Array, from: number, to: number): boolean {
    const { work } = this;
    const pivot = work[pivotRow] || TINY_PIVOT;
    this.pivots[step] = pivot;
    this.values = withRoom(this.values, to);
    for (let at = from; at < to; at++) {
      this.values[at] = -work[rows[at]] / pivot;
      work[rows[at]] = 0;
    }
    work[pivotRow] = 0;
    return true;
  }

  apply(_step: number, pivotRow: number, rows: Int32Array, from: number, to: number): void {
    const { work, values } = this;
    const factor = work[pivotRow];
    if (factor !== 0) for (let at = from; at < to; at++) work[rows[at]] += factor * values[at];
  }
}

/** Undefined if the factors outgrow `mostEntries`. */
export function fp64Lu(
  matrix: CompressedRows,
  ordering: Ordering,
  mostEntries: number,
): Substitution | undefined {
  const columns = new Fp64Columns(transposed(matrix), 2 * ordering.entries);
  const lu = new SparseLu(columns, ordering);
  if (lu.factorise(mostEntries) !== 'done') return undefined;
  const { work, pivots } = columns;
  return (x) => {
    work.set(x);
    lu.substitute();
    for (let k = 0; k < x.length; k++) x[ordering.order[k]] = work[lu.pivotRows[k]] / pivots[k];
  };
}
