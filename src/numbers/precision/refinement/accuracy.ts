import { type ExactValue, finite, infinity } from '../../formats/exact-value.js';
import { ZERO } from '../operations.js';

/** A component this many decades below the largest gets an absolute bound in place of digits. */
export const NEGLIGIBLE_DECADES = 30;
export const NEGLIGIBLE_BITS = NEGLIGIBLE_DECADES * Math.log2(10);

/** How far a solution is from the true one. */
export interface Accuracy {
  /** The largest error of a component over the largest component. Infinite where nothing is known. */
  readonly error: ExactValue;
  /** The significant digits that are right. */
  readonly digits: number;
  /** The largest error among components that are too small for `digits` to count, if there are any. */
  readonly absoluteError?: ExactValue;
}

export const UNKNOWN: Accuracy = { error: infinity(0), digits: 0 };

export const largestOf = (sizes: Float64Array): number =>
  sizes.reduce((most, size) => Math.max(most, size), Number.NEGATIVE_INFINITY);

/** 2^size, rounded up to a few digits. */
export function fromSize(size: number): ExactValue {
  if (!Number.isFinite(size)) return size < 0 ? ZERO : infinity(0);
  const exponent = Math.floor(size) - 20;
  return finite(0, BigInt(Math.ceil(2 ** (size - exponent) + 0.01)), exponent);
}

/** The digits that a relative error of 2^−bits leaves right to half a unit, of the `precision` bits there are. */
export function digitsOf(bits: number, precision: number): number {
  return Math.max(0, Math.floor(Math.min(bits - 1.001, precision) * Math.log10(2)));
}

/** From log2 of each component, of its error, and of the size that counts as the largest. */
export function accuracyOf(
  sizes: Float64Array,
  errors: Float64Array,
  largest: number,
  precision: number,
): Accuracy {
  const worst = largestOf(errors);
  if (worst === Number.NEGATIVE_INFINITY) return { error: ZERO, digits: digitsOf(-worst, precision) };
  const floor = largest - NEGLIGIBLE_BITS;
  const bits = -largestOf(errors.map((error, i) => error - Math.max(sizes[i], floor)));
  const small = errors.filter((_, i) => sizes[i] < floor);
  const accuracy = { error: fromSize(worst - largest), digits: digitsOf(bits, precision) };
  return small.length > 0 ? { ...accuracy, absoluteError: fromSize(largestOf(small)) } : accuracy;
}
