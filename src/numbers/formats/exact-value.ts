import { bitLength, trailingZeros } from './bits.js';
import type { RoundingMode } from './rounding.js';

/** The real number (−1)^sign × significand × 2^exponent. The significand need not be normalised. */
export interface Finite {
  readonly kind: 'finite';
  readonly sign: 0 | 1;
  readonly significand: bigint;
  readonly exponent: number;
}

/** What a code of any format means. */
export type ExactValue =
  Finite | { readonly kind: 'infinity'; readonly sign: 0 | 1 } | { readonly kind: 'nan' };

export const NAN: ExactValue = { kind: 'nan' };

export function finite(sign: 0 | 1, significand: bigint, exponent: number): Finite {
  return { kind: 'finite', sign, significand, exponent };
}

export function infinity(sign: 0 | 1): ExactValue {
  return { kind: 'infinity', sign };
}

/** integer × 2^exponent. */
export function fromInteger(integer: bigint, exponent = 0): Finite {
  return integer < 0n ? finite(1, -integer, exponent) : finite(0, integer, exponent);
}

/** The value in units of 2^lsb, its magnitude truncated. */
export function toInteger(value: Finite, lsb = 0): bigint {
  const magnitude = value.significand << BigInt(value.exponent - lsb);
  return value.sign ? -magnitude : magnitude;
}

export function isZero(value: ExactValue): boolean {
  return value.kind === 'finite' && value.significand === 0n;
}

/** floor(log2 |value|) of a non-zero value. */
export function leadingExponent(value: Finite): number {
  return value.exponent + bitLength(value.significand) - 1;
}

/** The same value with an odd significand, or with exponent 0 for zero. */
export function reduced(value: Finite): Finite {
  if (value.significand === 0n) return finite(value.sign, 0n, 0);
  const zeros = trailingZeros(value.significand);
  return finite(value.sign, value.significand >> BigInt(zeros), value.exponent + zeros);
}

export function negate(value: ExactValue): ExactValue {
  return value.kind === 'nan' ? value : { ...value, sign: value.sign ? 0 : 1 };
}

export function exactProduct(a: ExactValue, b: ExactValue): ExactValue {
  if (a.kind === 'nan' || b.kind === 'nan') return NAN;
  const sign = a.sign === b.sign ? 0 : 1;
  if (a.kind === 'finite' && b.kind === 'finite') {
    return finite(sign, a.significand * b.significand, a.exponent + b.exponent);
  }
  return isZero(a) || isZero(b) ? NAN : infinity(sign);
}

/** The sign of an exact zero total under IEEE 754 addition, from the signs that its terms had. */
export function zeroSign(anyPositive: boolean, anyNegative: boolean, mode: RoundingMode): 0 | 1 {
  return (mode === 'rdn' ? anyNegative : !anyPositive) ? 1 : 0;
}

/** The definition of a sum. The mode only decides the sign of a zero. */
export function exactSum(terms: Iterable<ExactValue>, mode: RoundingMode = 'rne'): ExactValue {
  const signs = [false, false];
  const infinities = [false, false];
  let total = 0n;
  let lsb = 0;
  for (const term of terms) {
    if (term.kind === 'nan') return NAN;
    signs[term.sign] = true;
    if (term.kind === 'infinity') infinities[term.sign] = true;
    else if (term.significand !== 0n) {
      if (total === 0n || term.exponent < lsb) {
        total <<= BigInt(lsb - term.exponent);
        lsb = term.exponent;
      }
      total += toInteger(term, lsb);
    }
  }
  if (infinities[0] && infinities[1]) return NAN;
  if (infinities[0] || infinities[1]) return infinity(infinities[1] ? 1 : 0);
  return total === 0n ? finite(zeroSign(signs[0], signs[1], mode), 0n, 0) : fromInteger(total, lsb);
}

/** Bits kept beyond a format's precision: two suffice for the modes, 64 for stochastic rounding. */
const SPARE_BITS = 66;

/**
 * A stand-in for `numerator / denominator` that rounds as the quotient does, at `precision` bits or
 * fewer: the leading bits of the quotient, made odd when there is a remainder.
 */
export function stickyQuotient(numerator: Finite, denominator: bigint, precision: number): Finite {
  const shift = Math.max(
    0,
    precision + SPARE_BITS + bitLength(denominator) - bitLength(numerator.significand),
  );
  const scaled = numerator.significand << BigInt(shift);
  const quotient = scaled / denominator;
  const sticky = quotient * denominator === scaled ? 0n : 1n;
  return finite(numerator.sign, quotient | sticky, numerator.exponent - shift);
}
