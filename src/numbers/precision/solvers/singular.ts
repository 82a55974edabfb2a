import type { Finite } from '../../formats/exact-value.js';
import { fromNumber } from '../../formats/number.js';
import type { CompressedRows } from '../sparse.js';

/** Below 2^26, so that a number holds the product of two residues. */
const PRIMES = [67_108_859, 67_108_837, 67_108_819];
/** The test takes time with the cube of the order. */
const LARGEST_ORDER = 1200;

/** The first row or column that holds only zeros, by name. */
export function emptyLine({
  shape: [order],
  rowStart,
  columnIndex,
  values,
}: CompressedRows): string | undefined {
  const used = new Uint8Array(order);
  for (let row = 0; row < order; row++) {
    let isEmpty = true;
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++) {
      if (values[entry] === 0) continue;
      used[columnIndex[entry]] = 1;
      isEmpty = false;
    }
    if (isEmpty) return `row ${row + 1}`;
  }
  return used.includes(0) ? `column ${used.indexOf(0) + 1}` : undefined;
}

/**
 * Tells a singular matrix, which no precision helps, from an ill-conditioned one: its determinant is zero
 * modulo every prime. A matrix too large to test counts as regular.
 */
export function isSingular(matrix: CompressedRows): boolean {
  return matrix.shape[0] <= LARGEST_ORDER && PRIMES.every((prime) => isSingularModulo(matrix, prime));
}

function isSingularModulo(
  { shape: [order], rowStart, columnIndex, values }: CompressedRows,
  prime: number,
): boolean {
  const rows = Array.from({ length: order }, (_, i) => {
    const row = new Float64Array(order);
    for (let entry = rowStart[i]; entry < rowStart[i + 1]; entry++)
      row[columnIndex[entry]] = residue(values[entry], prime);
    return row;
  });
  for (let k = 0; k < order; k++) {
    const found = rows.findIndex((row) => row[k] !== 0);
    if (found < 0) return true;
    const [pivotRow] = rows.splice(found, 1);
    const inverse = power(pivotRow[k], prime - 2, prime);
    for (const row of rows) {
      const factor = (row[k] * inverse) % prime;
      if (factor === 0) continue;
      for (let j = k + 1; j < order; j++) {
        const difference = row[j] - factor * pivotRow[j];
        row[j] = difference - prime * Math.floor(difference / prime);
      }
    }
  }
  return false;
}

/** Of the integer value × 2^1074. */
function residue(value: number, prime: number): number {
  const { sign, significand, exponent } = fromNumber(value) as Finite;
  return ((sign ? -1 : 1) * (Number(significand) % prime) * power(2, exponent + 1074, prime)) % prime;
}

function power(base: number, exponent: number, prime: number): number {
  let result = 1;
  for (let square = base, rest = exponent; rest > 0; rest >>= 1, square = (square * square) % prime) {
    if (rest & 1) result = (result * square) % prime;
  }
  return result;
}
