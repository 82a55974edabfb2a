import { MOST_BYTES } from '../kernel.js';
import { type CompressedRows, transposed } from '../sparse.js';
import { type Substitution, TINY_PIVOT } from './factors.js';
import { fp64Kernel, memoryUpTo } from './fp64-kernel.js';
import type { Ordering } from './ordering.js';
import { type Columns, SparseLu } from './sparse-lu.js';

/** The kernel's memory holds the work column, and then each step's values followed by their rows. */
class Fp64Columns implements Columns {
  work = new Float64Array(0);
  readonly pivots: Float64Array;
  private readonly kernel = fp64Kernel();
  private readonly workAt: number = this.kernel.HEAP.value;
  private numbers = new Float64Array(0);
  private words = new Int32Array(0);
  private used: number;
  /** Where each step's values and rows would start, had they begun at position 0. */
  private readonly valuesAt: Float64Array;
  private readonly rowsAt: Float64Array;

  constructor(
    readonly source: CompressedRows,
    entries: number,
  ) {
    const [order] = source.shape;
    [this.pivots, this.valuesAt, this.rowsAt] = [0, 1, 2].map(() => new Float64Array(order));
    this.used = this.workAt + 8 * order;
    this.reserve(this.used + 12 * entries);
  }

  load(column: number): void {
    const { rowStart, columnIndex, values } = this.source;
    for (let at = rowStart[column]; at < rowStart[column + 1]; at++) this.work[columnIndex[at]] += values[at];
  }

  size(row: number): number {
    return Math.log2(Math.abs(this.work[row]));
  }

  keep(step: number, pivotRow: number, rows: Int32Array, from: number, to: number): boolean {
    const count = to - from;
    const end = this.used + 8 * (count + Math.ceil(count / 2));
    if (end > this.numbers.byteLength) this.reserve(Math.max(end, Math.min(1.25 * end, MOST_BYTES)));
    const { work, numbers, words } = this;
    const pivot = work[pivotRow] || TINY_PIVOT;
    const [values, indices] = [this.used / 8 - from, this.used / 4 + 2 * count - from];
    for (let at = from; at < to; at++) {
      numbers[values + at] = -work[rows[at]] / pivot;
      words[indices + at] = rows[at];
      work[rows[at]] = 0;
    }
    work[pivotRow] = 0;
    this.pivots[step] = pivot;
    this.valuesAt[step] = 8 * values;
    this.rowsAt[step] = 4 * indices;
    this.used = end;
    return true;
  }

  apply(step: number, pivotRow: number, from: number, to: number): void {
    const factor = this.work[pivotRow];
    if (factor !== 0)
      this.kernel.scatter(
        this.workAt,
        this.rowsAt[step] + 4 * from,
        factor,
        this.valuesAt[step] + 8 * from,
        to - from,
      );
  }

  private reserve(end: number): void {
    const buffer = memoryUpTo(this.kernel, end);
    [this.numbers, this.words] = [new Float64Array(buffer), new Int32Array(buffer)];
    this.work = new Float64Array(buffer, this.workAt, this.pivots.length);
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
