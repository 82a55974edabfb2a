import type { Finite } from '../../formats/exact-value.js';
import { fromNumber } from '../../formats/number.js';
import { type CompressedRows, transposed } from '../sparse.js';
import { withRoom } from './factors.js';
import type { Ordering } from './ordering.js';
import { type Columns, SparseLu } from './sparse-lu.js';

/** Below 2^26, so that a number holds the product of two residues. */
const PRIMES = [67_108_859, 67_108_837, 67_108_819];

/** Tells a singular matrix, which no precision helps, from an ill-conditioned one: its determinant is zero modulo every prime. */
export function isSingular(terms: CompressedRows, ordering: Ordering, mostEntries: number): boolean {
  const source = transposed(terms);
  return PRIMES.every(
    (prime) => new SparseLu(new Residues(source, prime), ordering).factorise(mostEntries) === 'singular',
  );
}

/** The matrix times 2^1074, which is all integers, modulo a prime. */
class Residues implements Columns {
  private readonly work: Float64Array;
  private rows: Int32Array = new Int32Array(0);
  private values = new Int32Array(0);
  private readonly powersOfTwo = [1];

  constructor(
    readonly source: CompressedRows,
    private readonly prime: number,
  ) {
    this.work = new Float64Array(source.shape[0]);
    for (let i = 0; i < 2048; i++) this.powersOfTwo.push((2 * this.powersOfTwo[i]) % prime);
  }

  load(column: number): void {
    const { work, prime } = this;
    const { rowStart, columnIndex, values } = this.source;
    for (let at = rowStart[column]; at < rowStart[column + 1]; at++) {
      const { sign, significand, exponent } = fromNumber(values[at]) as Finite;
      const residue = (sign ? -1 : 1) * (Number(significand) % prime) * this.powersOfTwo[exponent + 1074];
      work[columnIndex[at]] = (work[columnIndex[at]] + residue) % prime;
    }
  }

  size(row: number): number {
    return this.work[row] === 0 ? Number.NEGATIVE_INFINITY : 0;
  }

  keep(_step: number, pivotRow: number, rows: Int32Array, from: number, to: number): boolean {
    const { work, prime } = this;
    if (work[pivotRow] === 0) return false;
    const factor = -power(work[pivotRow], prime - 2, prime);
    this.rows = rows;
    this.values = withRoom(this.values, to);
    for (let at = from; at < to; at++) {
      this.values[at] = (work[rows[at]] * factor) % prime;
      work[rows[at]] = 0;
    }
    work[pivotRow] = 0;
    return true;
  }

  apply(_step: number, pivotRow: number, from: number, to: number): void {
    const { work, rows, values, prime } = this;
    const factor = work[pivotRow];
    if (factor === 0) return;
    for (let at = from; at < to; at++) {
      const sum = work[rows[at]] + factor * values[at];
      work[rows[at]] = sum - prime * Math.floor(sum / prime);
    }
  }
}

function power(base: number, exponent: number, prime: number): number {
  let result = 1;
  for (let square = base, rest = exponent; rest > 0; rest >>= 1, square = (square * square) % prime) {
    if (rest & 1) result = (result * square) % prime;
  }
  return result;
}
