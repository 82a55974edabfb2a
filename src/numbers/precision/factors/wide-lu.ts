import { type ExactValue, exactProduct, isZero, negate } from '../../formats/exact-value.js';
import { ZERO } from '../operations.js';
import { type CompressedRows, transposed } from '../sparse.js';
import { type Vector, VectorSpace } from '../vectors.js';
import type { Ordering } from './ordering.js';
import { type Columns, SparseLu } from './sparse-lu.js';

class WideColumns implements Columns {
  readonly work: Vector;
  /** −1 / pivot for each step. */
  readonly reciprocals: ExactValue[] = [];
  /** Where each step's values and rows would start, had they begun at position 0. */
  private readonly valuesAt: number[] = [];
  private readonly rowsAt: number[] = [];
  private readonly entries: Vector;
  private readonly entryRows: number;
  /** One, and then a factor. */
  private readonly scalars: Vector;

  constructor(
    private readonly space: VectorSpace,
    readonly source: CompressedRows,
    private readonly rowShifts: Int32Array,
  ) {
    this.work = space.vector(source.shape[0]);
    this.entries = space.vector(source.values);
    this.entryRows = space.heap.copyIn(source.columnIndex);
    this.scalars = space.vector([1, 0]);
  }

  load(column: number): void {
    const { kernel, stride } = this.space.heap;
    const [from, to] = this.source.rowStart.subarray(column, column + 2);
    const values = this.entries.address + from * stride;
    kernel.scatter(this.work.address, this.entryRows + 4 * from, this.scalars.address, values, to - from);
  }

  size(row: number): number {
    const { heap } = this.space;
    return heap.roughLog2(this.work.address + row * heap.stride) + this.rowShifts[row];
  }

  keep(step: number, pivotRow: number, rows: Int32Array, from: number, to: number): boolean {
    const { heap, scalars } = this.space;
    const { kernel, stride } = heap;
    const pivot = this.work.get(pivotRow);
    if (isZero(pivot)) return false;
    this.reciprocals[step] = scalars.divide(-1, pivot);
    this.scalars.set(1, this.reciprocals[step]);
    this.rowsAt[step] = heap.copyIn(rows.subarray(from, to)) - 4 * from;
    this.valuesAt[step] = heap.allocate((to - from) * stride) - from * stride;
    for (let at = from; at < to; at++) {
      const entry = this.work.address + rows[at] * stride;
      kernel.multiplyEach(this.valuesAt[step] + at * stride, entry, this.scalars.address + stride, 1);
      heap.clear(entry, 1);
    }
    this.work.set(pivotRow, ZERO);
    return true;
  }

  apply(step: number, pivotRow: number, from: number, to: number): void {
    const { kernel, stride } = this.space.heap;
    const { address } = this.work;
    const values = this.valuesAt[step] + from * stride;
    kernel.scatter(address, this.rowsAt[step] + 4 * from, address + pivotRow * stride, values, to - from);
  }
}

/**
 * Factors of `bits` bits, as a function that sets x from b. Pivots are compared as if row i were times
 * 2^rowShifts[i]. Undefined if the matrix is singular at this precision, or the factors outgrow `mostEntries`.
 */
export function wideLu(
  terms: CompressedRows,
  { bits, rowShifts, ordering, mostEntries }: WideOptions,
): ((b: Vector, x: Vector) => void) | undefined {
  const space = new VectorSpace(bits, { exactDot: true });
  const columns = new WideColumns(space, transposed(terms), rowShifts);
  const lu = new SparseLu(columns, ordering);
  if (lu.factorise(mostEntries) !== 'done') return undefined;
  const { work, reciprocals } = columns;
  return (b, x) => {
    for (let i = 0; i < b.length; i++) work.set(i, negate(b.get(i)));
    lu.substitute();
    for (const [k, reciprocal] of reciprocals.entries())
      x.set(ordering.order[k], exactProduct(work.get(lu.pivotRows[k]), reciprocal));
  };
}

interface WideOptions {
  readonly bits: number;
  readonly rowShifts: Int32Array;
  readonly ordering: Ordering;
  readonly mostEntries: number;
}
