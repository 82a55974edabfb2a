// Sparse LU with threshold pivoting, a column at a time (Gilbert and Peierls, "Sparse Partial Pivoting in
// Time Proportional to Arithmetic Operations"). This file knows where the entries are; `Columns` has their values.
import type { CompressedRows } from '../sparse.js';
import { withRoom } from './factors.js';
import { type Ordering, PIVOT_SHARE } from './ordering.js';

/** The numbers of an elimination: one work column, and the stored columns of the factors. */
export interface Columns {
  /** The transposed matrix. A position may repeat, and then holds the sum. */
  readonly source: CompressedRows;
  /** Adds a column of the matrix to the work column. */
  load(column: number): void;
  /** log2 of the magnitude in this row of the work column. */
  size(row: number): number;
  /**
   * Stores the work column's entries in `rows`, from `from` up to `to`, divided by minus the pivot, and
   * clears it. False if there can be no such pivot.
   */
  keep(step: number, pivotRow: number, rows: Int32Array, from: number, to: number): boolean;
  /** Adds part of a stored column to the work column, times the work column's entry in `pivotRow`. */
  apply(step: number, pivotRow: number, from: number, to: number): void;
}

const NONE = -1;

export class SparseLu {
  /** The row of the pivot of each step. */
  readonly pivotRows: Int32Array;
  /** Step k has the rows of U from `start[k]`, and those of L from `middle[k]` up to `start[k + 1]`. */
  private rows: Int32Array;
  private readonly start: Uint32Array;
  private readonly middle: Uint32Array;
  private readonly stepOf: Int32Array;
  /** Shorter lists that reach all that a column of L does. */
  private shortcuts = new Int32Array(0);
  private shortcutCount = 0;
  private readonly shortcutStart: Int32Array;
  private readonly shortcutEnd: Int32Array;

  /** A search leaves the rows without a pivot at the start of `found`, and those with one at its end. */
  private readonly found: Int32Array;
  private open = 0;
  private closed = 0;
  private readonly visited: Int32Array;
  private readonly path: Int32Array;
  private readonly resumeAt: Int32Array;

  constructor(
    private readonly columns: Columns,
    private readonly ordering: Ordering,
  ) {
    const count = ordering.order.length;
    const perRow = (): Int32Array => new Int32Array(count).fill(NONE);
    [this.pivotRows, this.stepOf, this.shortcutStart, this.shortcutEnd] = [
      perRow(),
      perRow(),
      perRow(),
      perRow(),
    ];
    [this.found, this.visited, this.path, this.resumeAt] = [perRow(), perRow(), perRow(), perRow()];
    [this.start, this.middle] = [new Uint32Array(count + 1), new Uint32Array(count)];
    this.rows = new Int32Array(2 * ordering.entries);
  }

  /** `singular` if a column has no pivot, and `full` if pivoting makes more entries than allowed. */
  factorise(mostEntries: number): 'done' | 'singular' | 'full' {
    const { columns, found, start, middle, stepOf } = this;
    const { order } = this.ordering;
    const { rowStart, columnIndex } = columns.source;
    for (let step = 0; step < order.length; step++) {
      const column = order[step];
      [this.open, this.closed] = [0, found.length];
      for (let at = rowStart[column]; at < rowStart[column + 1]; at++) this.search(columnIndex[at], step);
      columns.load(column);
      for (let at = this.closed; at < found.length; at++) {
        const earlier = stepOf[found[at]];
        columns.apply(earlier, found[at], middle[earlier], start[earlier + 1]);
      }
      const pivotRow = this.choosePivot(column);
      this.record(step, pivotRow);
      if (start[step + 1] > mostEntries) return 'full';
      if (!columns.keep(step, pivotRow, this.rows, start[step], start[step + 1])) return 'singular';
      for (let at = this.closed; at < found.length; at++) this.prune(stepOf[found[at]], pivotRow);
    }
    return 'done';
  }

  /** Turns a right-hand side in the work column into each step's unknown times its pivot, in the pivot's row. */
  substitute(): void {
    const { columns, pivotRows, start, middle } = this;
    for (let k = 0; k < pivotRows.length; k++) columns.apply(k, pivotRows[k], middle[k], start[k + 1]);
    for (let k = pivotRows.length - 1; k >= 0; k--) columns.apply(k, pivotRows[k], start[k], middle[k]);
  }

  /** Finds the rows that an entry in `first` fills, each before those that it changes. */
  private search(first: number, step: number): void {
    const { visited, stepOf, found, path, resumeAt, shortcutStart } = this;
    if (visited[first] === step) return;
    visited[first] = step;
    if (stepOf[first] === NONE) {
      found[this.open++] = first;
      return;
    }
    path[0] = first;
    resumeAt[0] = 0;
    for (let depth = 0; depth >= 0; ) {
      const earlier = stepOf[path[depth]];
      const isPruned = shortcutStart[earlier] !== NONE;
      const links = isPruned ? this.shortcuts : this.rows;
      const from = isPruned ? shortcutStart[earlier] : this.middle[earlier];
      const end = isPruned ? this.shortcutEnd[earlier] : this.start[earlier + 1];
      let at = from + resumeAt[depth];
      for (; at < end; at++) {
        const row = links[at];
        if (visited[row] === step) continue;
        visited[row] = step;
        if (stepOf[row] !== NONE) break;
        found[this.open++] = row;
      }
      if (at === end) found[--this.closed] = path[depth--];
      else {
        resumeAt[depth++] = at + 1 - from;
        path[depth] = links[at];
        resumeAt[depth] = 0;
      }
    }
  }

  private choosePivot(diagonal: number): number {
    const { columns, found, stepOf } = this;
    if (this.open === 0) return stepOf.indexOf(NONE);
    let best = found[0];
    let largest = Number.NEGATIVE_INFINITY;
    for (let at = 0; at < this.open; at++) {
      const size = columns.size(found[at]);
      if (size <= largest) continue;
      best = found[at];
      largest = size;
    }
    return stepOf[diagonal] === NONE && columns.size(diagonal) > largest + Math.log2(PIVOT_SHARE)
      ? diagonal
      : best;
  }

  private record(step: number, pivotRow: number): void {
    const { found } = this;
    let end = this.start[step];
    this.rows = withRoom(this.rows, end + this.open + found.length - this.closed);
    for (let at = this.closed; at < found.length; at++) this.rows[end++] = found[at];
    this.middle[step] = end;
    for (let at = 0; at < this.open; at++) if (found[at] !== pivotRow) this.rows[end++] = found[at];
    this.start[step + 1] = end;
    this.pivotRows[step] = pivotRow;
    this.stepOf[pivotRow] = step;
  }

  /**
   * If a column that changed the newest one holds its pivot's row, the newest leads to all of that column's
   * rows that have no pivot yet, so searches can leave them out (Eisenstat and Liu).
   */
  private prune(step: number, pivotRow: number): void {
    if (this.shortcutStart[step] !== NONE) return;
    const lower = this.rows.subarray(this.middle[step], this.start[step + 1]);
    if (!lower.includes(pivotRow)) return;
    this.shortcuts = withRoom(this.shortcuts, this.shortcutCount + lower.length);
    this.shortcutStart[step] = this.shortcutCount;
    for (const row of lower) if (this.stepOf[row] !== NONE) this.shortcuts[this.shortcutCount++] = row;
    this.shortcutEnd[step] = this.shortcutCount;
  }
}
