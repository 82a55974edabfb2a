// The exact product, a tile at a time. Three estimates of rising cost and accuracy settle the entries that
// they can prove; once few are left, each is computed as a dot product. Error bounds use Σ|ab| ≤ ‖a‖‖b‖.
import { estimateSum } from '../estimate.js';
import { Entries } from './entries.js';
import { integerEntries } from './integers.js';
import type { Job } from './job.js';
import type { Floats } from './lines.js';
import type { ResultData } from './matrix.js';
import { Band, MOST_SLICES, PANEL, Workspace, wholePanels } from './panels.js';

const MOST_LINES = 256;
/** The most values in a band, which bounds the memory in use. */
const BAND_VALUES = 1 << 19;
/** Up to this precision, plain fp64 arithmetic proves nearly every entry. */
const PLAIN_PRECISION = 28;
/** A dot product costs about as much as this many entries of the next estimate. */
const DOT_COST = 8;

class Tile {
  readonly rows: Band;
  readonly columns: Band;
  readonly #space: Workspace;
  readonly #entries: Entries;
  readonly #products: readonly Float64Array[];
  /** The places in the tile that are not settled yet: the first `#openCount` of these. */
  readonly #open: Int32Array;
  #openCount = 0;
  #width = 0;

  constructor(job: Job, entries: Entries, height: number, width: number) {
    const { length } = job.rows;
    const capacity = Band.capacity(height + width, length) + MOST_SLICES ** 2 * height * width;
    this.#space = new Workspace(length, capacity);
    this.#entries = entries;
    this.rows = new Band(this.#space, job.rows.values as Floats, height);
    this.columns = new Band(this.#space, job.columns.values as Floats, width);
    this.#products = Array.from({ length: MOST_SLICES ** 2 }, () => this.#space.allocate(height * width));
    this.#open = new Int32Array(height * width);
  }

  /** Computes the entries of the loaded rows and columns. */
  run(): void {
    const { rows, columns } = this;
    this.#width = wholePanels(columns.count);
    this.#openAll();
    const manyOpen = (): boolean => DOT_COST * this.#openCount > rows.count * columns.count;
    // Short lines give exact sums, often ties, which only the second estimate decides; it is then as quick.
    const { precision } = this.#entries.target.format;
    if (precision <= PLAIN_PRECISION && !(rows.looksShort() && columns.looksShort())) this.#plainly();
    if (manyOpen()) this.#withOneSlice();
    if (manyOpen()) this.#withAllSlices();
    this.#sift((i, j) => {
      this.#entries.compute(rows.first + i, columns.first + j);
      return true;
    });
  }

  #plainly(): void {
    const { rows, columns } = this;
    const product = this.#product(0, [[rows.whole, columns.whole]]);
    const share = this.#space.errorShare;
    this.#sift((i, j, at) => {
      const bound = share * (rows.norms[i] * columns.norms[j]);
      return this.#entries.settle(rows.first + i, columns.first + j, product[at], 0, bound);
    });
  }

  /** With A = A' + A" and B = B' + B": A'B' is exact, and A'B" + A"B is small. */
  #withOneSlice(): void {
    const { rows, columns } = this;
    rows.slice();
    columns.slice();
    const head = this.#product(0, [[rows.slices[0], columns.slices[0]]]);
    const tail = this.#product(1, [
      ...(columns.hasRest() ? [[rows.slices[0], columns.rest]] : []),
      ...(rows.hasRest() ? [[rows.rest, columns.whole]] : []),
    ]);
    const share = this.#space.errorShare;
    this.#sift((i, j, at) =>
      this.#entries.settle(
        rows.first + i,
        columns.first + j,
        head[at],
        tail[at],
        share * this.#restSize(i, j),
      ),
    );
  }

  /** Every slice times every slice is exact. An entry is the sum of those, unless the slices ran out. */
  #withAllSlices(): void {
    const { rows, columns } = this;
    for (const band of [rows, columns])
      while (band.slices.length < MOST_SLICES && band.hasRest()) band.slice();
    const products = rows.slices
      .flatMap((a) => columns.slices.map((b) => [a, b]))
      .map((pair, index) => this.#product(index, [pair]));
    const terms = new Float64Array(products.length);
    this.#sift((i, j, at) => {
      for (let term = 0; term < terms.length; term++) terms[term] = products[term][at];
      const estimate = estimateSum(terms);
      const bound = 2 * (estimate[2] + this.#restSize(i, j));
      return this.#entries.settle(rows.first + i, columns.first + j, estimate[0], estimate[1], bound);
    });
  }

  /** At least Σ|a'b"| + Σ|a"b|, where a' is all the slices of row i, and a" its rest. */
  #restSize(i: number, j: number): number {
    const { rows, columns } = this;
    return (rows.norms[i] + rows.restNorms[i]) * columns.restNorms[j] + rows.restNorms[i] * columns.norms[j];
  }

  /** The sum of these pairs' products, in the buffer of this index. */
  #product(index: number, pairs: readonly Float64Array[][]): Float64Array {
    const product = this.#products[index].fill(0, 0, wholePanels(this.rows.count) * this.#width);
    for (const [a, b] of pairs) this.#space.multiply(a, this.rows.count, b, this.columns.count, product);
    return product;
  }

  #openAll(): void {
    let count = 0;
    for (let i = 0; i < this.rows.count; i++) {
      for (let j = 0; j < this.columns.count; j++) this.#open[count++] = (i << 16) | j;
    }
    this.#openCount = count;
  }

  /** Keeps open the entries that `settle` does not. */
  #sift(settle: (i: number, j: number, at: number) => boolean): void {
    const open = this.#open;
    let count = 0;
    for (let n = 0; n < this.#openCount; n++) {
      const i = open[n] >> 16;
      const j = open[n] & 0xffff;
      if (!settle(i, j, i * this.#width + j)) open[count++] = open[n];
    }
    this.#openCount = count;
  }
}

export function exactEntries(job: Job): ResultData {
  const { rows, columns } = job;
  const entries = new Entries(job);
  if (entries.inNumbers && integerEntries(job, entries)) return entries.data;
  const lines = Math.min(MOST_LINES, PANEL * Math.floor(BAND_VALUES / PANEL / rows.length));
  if (!entries.inNumbers || lines === 0 || Math.min(rows.count, columns.count) < 2) {
    for (let i = 0; i < rows.count; i++) for (let j = 0; j < columns.count; j++) entries.compute(i, j);
    return entries.data;
  }
  const [height, width] = [rows, columns].map(({ count }) => Math.min(lines, wholePanels(count)));
  const tile = new Tile(job, entries, height, width);
  for (let i = 0; i < rows.count; i += height) {
    for (let j = 0; j < columns.count; j += width) {
      tile.rows.load(i, Math.min(height, rows.count - i));
      tile.columns.load(j, Math.min(width, columns.count - j));
      tile.run();
    }
  }
  return entries.data;
}
