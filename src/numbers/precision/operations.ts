// Operations before rounding. Each gives the exact result, or a stand-in that rounds as the exact result
// does in every mode, to `bits` significant bits or fewer. `roundTo` or any format's `round` finishes it.
import { bitLength, integerRoot, mask } from '../formats/bits.js';
import {
  type ExactValue,
  exactSum,
  type Finite,
  finite,
  infinity,
  isZero,
  leadingExponent,
  NAN,
  stickyQuotient,
  toInteger,
} from '../formats/exact-value.js';
import { overflowStaysFinite, type RoundingMode, roundOff } from '../formats/rounding.js';

export const MOST_BITS = 16_384;
/** A non-zero value's leading bit weighs from 2^−MAX_EXPONENT to 2^MAX_EXPONENT. */
export const MAX_EXPONENT = 2 ** 20;

export const ZERO = finite(0, 0n, 0);
export const ONE = finite(0, 1n, 0);

/** Rounds to `bits` significant bits. There are no subnormals: below the range lies only zero. */
export function roundTo(value: ExactValue, bits: number, mode: RoundingMode = 'rne'): ExactValue {
  if (value.kind !== 'finite') return value;
  const { sign, significand, exponent } = value;
  if (significand === 0n) return finite(sign, 0n, 0);
  const leading = leadingExponent(value);
  const ulp = leading < -MAX_EXPONENT ? -MAX_EXPONENT : Math.max(exponent, leading + 1 - bits);
  const rounded = finite(sign, roundOff(significand, ulp - exponent, sign, mode).kept, ulp);
  if (leading < MAX_EXPONENT || leadingExponent(rounded) <= MAX_EXPONENT) return rounded;
  return overflowStaysFinite(sign, mode) ? finite(sign, mask(bits), MAX_EXPONENT + 1 - bits) : infinity(sign);
}

/** The mode only decides the sign of a zero. */
export function unroundedSum(a: ExactValue, b: ExactValue, bits: number, mode: RoundingMode): ExactValue {
  if (a.kind !== 'finite' || b.kind !== 'finite' || isZero(a) || isZero(b)) return exactSum([a, b], mode);
  return exactSum([raisedToReach(a, b, bits), raisedToReach(b, a, bits)], mode);
}

/** A term far below the other only says on which side of it the sum lies, so it need not be shifted far. */
function raisedToReach(term: Finite, other: Finite, bits: number): Finite {
  if (term.exponent >= other.exponent - bits) return term;
  const floor = Math.min(other.exponent, leadingExponent(other) - bits) - 3;
  return leadingExponent(term) < floor ? finite(term.sign, 1n, floor) : term;
}

export function unroundedQuotient(a: ExactValue, b: ExactValue, bits: number): ExactValue {
  if (a.kind === 'nan' || b.kind === 'nan') return NAN;
  const sign = a.sign === b.sign ? 0 : 1;
  if (a.kind === 'infinity') return b.kind === 'infinity' ? NAN : infinity(sign);
  if (b.kind === 'infinity') return finite(sign, 0n, 0);
  if (isZero(b)) return isZero(a) ? NAN : infinity(sign);
  return stickyQuotient(finite(sign, a.significand, a.exponent - b.exponent), b.significand, bits);
}

export function unroundedRoot(a: ExactValue, bits: number): ExactValue {
  if (a.kind === 'nan' || isZero(a)) return a;
  if (a.sign) return NAN;
  if (a.kind === 'infinity') return a;
  const least = Math.max(0, 2 * (bits + 3) - bitLength(a.significand));
  const shift = least + ((a.exponent - least) & 1);
  const square = a.significand << BigInt(shift);
  const root = integerRoot(square);
  return finite(0, root * root === square ? root : root | 1n, (a.exponent - shift) / 2);
}

/** −1, 0 or 1 as a is below, equal to or above b; NaN where either is NaN. The zeros are equal. */
export function compare(a: ExactValue, b: ExactValue): number {
  if (a.kind === 'nan' || b.kind === 'nan') return Number.NaN;
  const [left, right] = [signOf(a), signOf(b)];
  if (left !== right || left === 0) return Math.sign(left - right);
  return left > 0 ? compareMagnitudes(a, b) : compareMagnitudes(b, a);
}

/** −1, 0, 1 or NaN. */
export function signOf(value: ExactValue): number {
  return value.kind === 'nan' ? Number.NaN : isZero(value) ? 0 : 1 - 2 * value.sign;
}

/** As `compare`, for the magnitudes of values that are neither zero nor NaN. */
export function compareMagnitudes(a: ExactValue, b: ExactValue): number {
  if (a.kind !== 'finite' || b.kind !== 'finite')
    return Number(b.kind === 'finite') - Number(a.kind === 'finite');
  const gap = leadingExponent(a) - leadingExponent(b);
  if (gap !== 0) return Math.sign(gap);
  const lsb = Math.min(a.exponent, b.exponent);
  const difference = toInteger({ ...a, sign: 0 }, lsb) - toInteger({ ...b, sign: 0 }, lsb);
  return Number(difference > 0n) - Number(difference < 0n);
}

/** log10 |value| to about 15 digits, also where a number cannot hold the value. */
export function log10(value: ExactValue): number {
  if (value.kind !== 'finite') return value.kind === 'nan' ? Number.NaN : Number.POSITIVE_INFINITY;
  const dropped = Math.max(0, bitLength(value.significand) - 53);
  return (
    Math.log10(Number(value.significand >> BigInt(dropped))) + (value.exponent + dropped) * Math.log10(2)
  );
}
