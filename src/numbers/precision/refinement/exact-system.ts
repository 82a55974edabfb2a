// What the caller gave, as exact binary numbers. Decimals become such numbers when both sides of A x = b are
// multiplied by a power of five, which leaves x as it is.
import { InputError, quote } from '../../../base/errors.js';
import { DECIMAL_EXPONENT_LIMIT } from '../../exact/decimals.js';
import { bitLength } from '../../formats/bits.js';
import { type Decimal, type DecimalValue, parseDecimal } from '../../formats/decimal.js';
import { type Finite, finite, isZero, leadingExponent, reduced } from '../../formats/exact-value.js';
import { timesPowerOfTwo } from '../../formats/number.js';
import { type Real, unrounded } from '../arithmetic.js';
import { MOST_BITS, ZERO } from '../operations.js';
import { buildRows, type CompressedRows, checkMatrix } from '../sparse.js';

/** A value to be taken exactly: a number, a bigint, decimal text, or what a reader made of such text. */
export type Entry = Real | DecimalValue;

export type RightHandSide = Float64Array | readonly Finite[];

export interface ExactSystem {
  /** A position may repeat, and then holds the sum of its fp64 terms. */
  readonly terms: CompressedRows;
  readonly sides: readonly RightHandSide[];
}

/** The binades from the lowest bit of fp64 to its highest, less a margin. */
const WIDEST_RANGE = 2080;
const TOP = 1010;

export function decimalSystem(
  matrix: CompressedRows<ArrayLike<Entry>>,
  sides: readonly ArrayLike<Entry>[],
): ExactSystem {
  const { shape, rowStart, columnIndex, values } = matrix;
  checkMatrix({ ...matrix, values: new Float64Array(values.length) });
  const entries = Array.from(values, (value, at) =>
    parsed(
      value,
      () => `the entry in row ${rowStart.findIndex((start) => start > at)}, column ${columnIndex[at] + 1}`,
    ),
  );
  const columns = sides.map((side) =>
    Array.from(side, (value, i) => parsed(value, () => `value ${i + 1} of the right-hand side`)),
  );
  const toBinary = clearingFives([entries, ...columns].flat());
  const binary = entries.map(toBinary);
  const shift = shiftIntoRange(binary);
  const termCount = binary.reduce(
    (count, { significand }) => count + Math.ceil(bitLength(significand) / 53),
    0,
  );
  const terms = buildRows(shape, termCount, (row, put) => {
    for (let at = rowStart[row]; at < rowStart[row + 1]; at++)
      for (const word of wordsOf(binary[at], shift)) put(columnIndex[at], word);
  });
  const shifted = (value: Finite): Finite => ({ ...value, exponent: value.exponent + shift });
  return { terms, sides: columns.map((column) => column.map(toBinary).map(shifted)) };
}

function parsed(value: Entry, place: () => string): Decimal | Finite {
  const exact =
    typeof value === 'string' ? parseDecimal(value.trim()) : isDecimal(value) ? value : unrounded(value, 0);
  if (!exact) throw new InputError(`${place()} is ${quote(String(value))}, which is not a number`);
  if (exact.kind === 'finite') return exact;
  if (exact.kind !== 'decimal') throw new InputError(`${place()} is not finite`);
  if (exact.digits === 0n) return ZERO;
  if (Math.abs(exact.exponent) <= DECIMAL_EXPONENT_LIMIT) return exact;
  throw new InputError(`${place()} has a decimal exponent beyond ±${DECIMAL_EXPONENT_LIMIT}`);
}

function isDecimal(value: Entry): value is Decimal {
  return typeof value === 'object' && value?.kind === 'decimal';
}

/** Multiplies by the least power of five that makes all these values binary. */
function clearingFives(values: readonly (Decimal | Finite)[]): (value: Decimal | Finite) => Finite {
  const places = values.reduce(
    (most, { kind, exponent }) => (kind === 'decimal' ? Math.max(most, -exponent) : most),
    0,
  );
  const powers: bigint[] = [];
  const fives = (count: number): bigint => {
    powers[count] ??= 5n ** BigInt(count);
    return powers[count];
  };
  return (value) => {
    const integer =
      value.kind === 'decimal'
        ? value.digits * fives(places + value.exponent)
        : value.significand * fives(places);
    if (bitLength(integer) > MOST_BITS) throw tooWide();
    return reduced(finite(value.sign, integer, value.exponent));
  };
}

function shiftIntoRange(values: readonly Finite[]): number {
  const nonZero = values.filter((value) => !isZero(value));
  const top = nonZero.reduce(
    (most, value) => Math.max(most, leadingExponent(value)),
    Number.NEGATIVE_INFINITY,
  );
  const bottom = nonZero.reduce((least, { exponent }) => Math.min(least, exponent), top);
  if (top - bottom > WIDEST_RANGE) throw tooWide();
  return nonZero.length === 0 ? 0 : Math.max(-top, TOP - WIDEST_RANGE - bottom);
}

function tooWide(): InputError {
  return new InputError(
    'the digits of an exact decimal system may span about 600 decimal places, and these span more',
  );
}

/** value × 2^shift as fp64 words of one sign, from the largest. */
function* wordsOf({ sign, significand, exponent }: Finite, shift: number): Generator<number> {
  for (let rest = significand; rest !== 0n; ) {
    const dropped = Math.max(0, bitLength(rest) - 53);
    yield timesPowerOfTwo((sign ? -1 : 1) * Number(rest >> BigInt(dropped)), exponent + shift + dropped);
    rest = BigInt.asUintN(dropped, rest);
  }
}
