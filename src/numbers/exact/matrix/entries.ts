import { InputError } from '../../../base/errors.js';
import { FP32, FP64 } from '../../formats/names.js';
import { fromNumber } from '../../formats/number.js';
import { incrementsOf, NumberRounder } from '../../formats/number-rounder.js';
import { certainCode, certainFp32, certainFp64, certainFp64In, isNative, radiusAbout } from '../certain.js';
import { estimateDot } from '../estimate.js';
import { addProducts } from '../long-accumulator.js';
import { type Target, targetOf } from '../options.js';
import { Total } from '../total.js';
import { addendIndex, type Job } from './job.js';
import { type Floats, lineOf } from './lines.js';
import { type ResultData, resultData } from './matrix.js';

/** a + b − sum, exactly, where sum is the rounded a + b (Knuth). */
function roundingError(a: number, b: number, sum: number): number {
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

function isNegative(value: number): boolean {
  return value < 0 || Object.is(value, -0);
}

/** The entries of an exact product: each is settled from an estimate, or else computed on its own. */
export class Entries {
  readonly data: ResultData;
  readonly target: Target;
  /** Whether numbers hold all the operands. Estimates are of no use otherwise. */
  readonly inNumbers: boolean;
  readonly #job: Job;
  readonly #native: boolean;
  readonly #rounder: NumberRounder | undefined;
  readonly #increments: Uint8Array;

  constructor(job: Job) {
    this.#job = job;
    this.target = targetOf(job);
    const { format, mode, saturate } = this.target;
    this.data = resultData(format, job.rows.count * job.columns.count);
    this.inNumbers = ![job.rows, job.columns, job.addend].some((lines) => Array.isArray(lines?.values));
    this.#native = isNative(this.target);
    this.#rounder =
      format.width <= 32 && !this.#native ? new NumberRounder(format, mode, saturate) : undefined;
    this.#increments = incrementsOf(mode);
  }

  /** Stores an entry whose products add up to within `bound` of head + tail, if that decides it. */
  settle(row: number, column: number, head: number, tail: number, bound: number): boolean {
    if (this.#job.addend) {
      const addend = this.#addendAt(row, column);
      const sum = head + addend;
      const error = roundingError(head, addend, sum);
      const rest = tail + error;
      // Doubling covers the rounding of the bound itself.
      bound = 2 * (bound + Math.abs(roundingError(tail, error, rest)));
      head = sum;
      tail = rest;
    }
    const index = row * this.#job.columns.count + column;
    const high = head + tail;
    const low = roundingError(head, tail, high);
    if (high === 0 && bound === 0) return this.#storeZero(index, this.#zeroAt(row, column));
    if (!this.#native) return this.#storeRounded(index, high, low, bound);
    const value = this.target.format === FP64 ? certainFp64(high, low, bound) : certainFp32(high, low, bound);
    (this.data as Floats)[index] = value;
    return !Number.isNaN(value);
  }

  /** Stores the entries of a row from column `first` on, whose products add up to exactly `sums` × `unit`. */
  setExact(row: number, first: number, sums: Float64Array, unit: number): void {
    const data = this.data as Floats;
    const start = row * this.#job.columns.count + first;
    const isPlain = this.#native && !this.#job.addend;
    for (let j = 0; j < sums.length; j++) {
      if (isPlain && sums[j] !== 0) data[start + j] = sums[j] * unit;
      else if (!this.settle(row, first + j, sums[j] * unit, 0, 0)) this.compute(row, first + j);
    }
  }

  /** Computes an entry as `dot` would. */
  compute(row: number, column: number): void {
    const { rows, columns, addend } = this.#job;
    const [a, b] = [lineOf(rows, row), lineOf(columns, column)];
    if (this.inNumbers && a.numbers && b.numbers) {
      const estimate = estimateDot(a.numbers, b.numbers);
      if (this.settle(row, column, estimate[0], estimate[1], estimate[2])) return;
    }
    const total = new Total();
    addProducts(total, a, b);
    if (addend) {
      const term = addend.values[addendIndex(addend, row, column)];
      total.add(typeof term === 'number' ? fromNumber(term) : term);
    }
    const { format, mode, saturate } = this.target;
    const value = total.value(mode, format.precision);
    if (value.kind === 'nan' && format.nanCode === undefined) {
      throw new InputError(`the product holds a NaN, which ${format.name} cannot hold`);
    }
    this.#storeCode(row * columns.count + column, format.round(value, mode, saturate).code);
  }

  #addendAt(row: number, column: number): number {
    const { addend } = this.#job;
    return addend ? (addend.values[addendIndex(addend, row, column)] as number) : 0;
  }

  /** An exact zero has the mode's usual sign unless no term has that sign, so the search is mostly short. */
  #zeroAt(row: number, column: number): number {
    const { rows, columns, addend } = this.#job;
    const [a, b] = [rows.values, columns.values] as Floats[];
    const down = this.target.mode === 'rdn';
    const usual = down ? -0 : 0;
    if (addend && isNegative(this.#addendAt(row, column)) === down) return usual;
    for (let p = 0, { length } = rows; p < length; p++) {
      if (isNegative(a[row * length + p] * b[column * length + p]) === down) return usual;
    }
    return -usual;
  }

  #storeZero(index: number, zero: number): true {
    const { format } = this.target;
    if (format === FP64 || format === FP32) this.data[index] = zero;
    else if (this.#rounder) this.data[index] = this.#rounder.code(zero);
    else this.#storeCode(index, format.round(fromNumber(zero)).code);
    return true;
  }

  #storeRounded(index: number, high: number, low: number, bound: number): boolean {
    const { format } = this.target;
    if (this.#rounder) {
      const radius = radiusAbout(high, low, bound);
      if (!(radius < Math.abs(high))) return false;
      const code = this.#rounder.code(high - radius);
      this.data[index] = format === FP32 ? this.#rounder.round(high - radius) : code;
      return radius === 0 || code === this.#rounder.code(high + radius);
    }
    if (format === FP64) {
      this.data[index] = certainFp64In(this.#increments, high, low, bound);
      if (!Number.isNaN(this.data[index])) return true;
    }
    const code = certainCode(high, low, bound, this.target);
    if (code !== undefined) this.#storeCode(index, code);
    return code !== undefined;
  }

  #storeCode(index: number, code: bigint): void {
    const { format } = this.target;
    if (format === FP64 || format === FP32) this.data[index] = format.decode(code);
    else this.data[index] = format.width <= 32 ? Number(code) : code;
  }
}
