import { mask } from '../../../numbers/formats/bits.js';
import {
  type ExactValue,
  finite,
  infinity,
  isZero,
  leadingExponent,
  NAN,
  negate,
} from '../../../numbers/formats/exact-value.js';
import { FloatFormat } from '../../../numbers/formats/float.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Random } from '../../../numbers/formats/random.js';

/** The code nearest to a value, stopping at the largest finite one. */
export function nearestCode(format: ScalarFormat, value: ExactValue): bigint {
  return format.round(value, 'rne', true).code;
}

export function negatedCode(format: ScalarFormat, code: bigint): bigint {
  return format.round(negate(format.value(code))).code;
}

/** The code a few steps away, wrapping at the width. */
export function stepCode(format: ScalarFormat, code: bigint, steps: number): bigint {
  return BigInt.asUintN(format.width, code + BigInt(steps));
}

/** The exponent of a value's leading bit; 0 for zero and special values. */
export function exponentOf(value: ExactValue): number {
  return value.kind === 'finite' && !isZero(value) ? leadingExponent(value) : 0;
}

/** Zeros, the ends of each range, the neighbours of one, infinities and NaNs, with both signs. */
export function cornerCodes(format: ScalarFormat): bigint[] {
  const one = nearestCode(format, finite(0, 1n, 0));
  const magnitudes = [0n, 1n, one, stepCode(format, one, -1), stepCode(format, one, 1), format.maxCode];
  const special = format.nanCode === undefined ? [] : [format.nanCode];
  if (format instanceof FloatFormat) {
    magnitudes.push(mask(format.fractionBits), mask(format.fractionBits) + 1n);
    if (format.infinityCode !== undefined) {
      magnitudes.push(format.round(infinity(0)).code);
      special.push(format.infinityCode + 1n, mask(format.width));
    }
  }
  return [...new Set([...magnitudes.flatMap((code) => [code, negatedCode(format, code)]), ...special])];
}

/** One value of each kind: few enough to try every triple. */
export function landmarks(format: ScalarFormat): bigint[] {
  const values = [finite(0, 0n, 0), finite(1, 0n, 0), finite(1, 1n, 0), infinity(0), NAN];
  return [...new Set([...values.map((value) => format.round(value).code), 1n, format.maxCode])];
}

/** Bits with long runs and lone ones, which make carries travel and sticky bits matter. */
export function patternedBits(random: Random, width: number): bigint {
  const run = (): bigint => mask(random.between(0, width));
  const lone = (): bigint => (1n << BigInt(random.between(0, width))) >> 1n;
  const patterns = [
    () => random.bits(width),
    () => random.bits(width),
    () => random.bits(width) & ~run(),
    () => random.bits(width) | run(),
    () => run() ^ run(),
    () => lone() | lone(),
    () => mask(width) ^ lone(),
    () => random.pick([0n, mask(width)]),
  ];
  return random.pick(patterns)();
}

/** A finite value of either sign, with its leading bit at 2^exponent or as near as the format reaches. */
export function codeAt(format: ScalarFormat, random: Random, exponent: number): bigint {
  const fractionBits = format.precision - 1;
  const significand = (1n << BigInt(fractionBits)) | patternedBits(random, fractionBits);
  const leading = Math.max(format.lsb, Math.min(format.msb, exponent));
  return nearestCode(format, finite(random.chance(0.5) ? 1 : 0, significand, leading - fractionBits));
}

/** An exponent in a format's range, often near its ends or near zero. */
export function anyExponent(format: ScalarFormat, random: Random): number {
  const { lsb, msb, precision } = format;
  const [low, high] = random.pick([
    [lsb, msb],
    [lsb, msb],
    [lsb, lsb + precision + 1],
    [msb - 2, msb],
    [-4, 4],
  ]);
  return Math.max(lsb, Math.min(msb, random.between(low, high)));
}

/** Draws codes from the whole format, with corners and special values at the given rate. */
export function anyCode(format: ScalarFormat, cornerRate = 0.1): (random: Random) => bigint {
  const corners = cornerCodes(format);
  return (random) => {
    if (!random.chance(cornerRate)) return codeAt(format, random, anyExponent(format, random));
    return random.chance(0.7) ? random.pick(corners) : random.bits(format.width);
  };
}
