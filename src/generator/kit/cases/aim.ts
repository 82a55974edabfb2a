import { type ExactValue, exactSum, finite, negate } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Random } from '../../../numbers/formats/random.js';
import { anyExponent, codeAt, exponentOf, nearestCode, stepCode } from './codes.js';

/** A value that a format cannot hold: halfway between a code and its neighbour. */
export function tieIn(format: ScalarFormat, random: Random): ExactValue {
  const code = codeAt(format, random, anyExponent(format, random));
  const twice = exactSum([code, stepCode(format, code, -1)].map((end) => format.value(end)));
  return twice.kind === 'finite' ? finite(twice.sign, twice.significand, twice.exponent - 1) : twice;
}

/** A code at, or a few steps from, the one nearest to a value. */
export function codeNear(format: ScalarFormat, random: Random, value: ExactValue): bigint {
  return stepCode(format, nearestCode(format, value), random.pick([0, 0, 1, -1, 2, -3]));
}

/** An addend that cancels `other`, takes it to a tie in `output`, or overlaps it within `reach` bits. */
export function addendFor(
  other: ExactValue,
  format: ScalarFormat,
  output: ScalarFormat,
  reach: number,
  random: Random,
): bigint {
  const kind = random.fraction();
  if (kind < 0.2) return codeNear(format, random, negate(other));
  if (kind < 0.3) return codeNear(format, random, exactSum([tieIn(output, random), negate(other)]));
  const distance = kind < 0.45 ? 2 : reach;
  return codeAt(format, random, exponentOf(other) + random.between(-distance, distance));
}

/** Factors whose product lies in, or just outside, the range of `output`: often at one of its ends. */
export function factorsFor(
  input: ScalarFormat,
  output: ScalarFormat,
  random: Random,
): { a: bigint; b: bigint } {
  const a = codeAt(input, random, anyExponent(input, random));
  const target = anyExponent(output, random) + random.between(-3, 1);
  const first = input.value(a);
  if (first.kind !== 'finite' || first.significand === 0n || random.chance(0.75)) {
    return { a, b: codeAt(input, random, target - exponentOf(first)) };
  }
  // A product next to a power of two has the long run of ones that carries on rounding.
  const scale = 3 * input.precision;
  const quotient = finite(
    random.chance(0.5) ? 1 : 0,
    (1n << BigInt(scale)) / first.significand,
    target - scale - first.exponent,
  );
  return { a, b: codeNear(input, random, quotient) };
}
