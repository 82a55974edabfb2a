import { type ExactValue, type Finite, finite, reduced, stickyQuotient } from '../formats/exact-value.js';
import { type RoundingMode, roundOff } from '../formats/rounding.js';
import { log10 } from './operations.js';

/** Decimal text, rounded once to `digits` significant digits, without trailing zeros. */
export function toText(value: ExactValue, digits: number, mode: RoundingMode = 'rne'): string {
  if (value.kind === 'nan') return 'NaN';
  const minus = value.sign ? '-' : '';
  if (value.kind === 'infinity') return `${minus}Infinity`;
  if (value.significand === 0n) return `${minus}0`;
  // The logarithm may be one too high beside a power of ten, so start below it.
  let power = Math.floor(log10(value) - 1e-6) + 1 - digits;
  if (scaled(value, power, digits, 'rtz') >= 10n ** BigInt(digits)) power++;
  return minus + layOut(scaled(value, power, digits, mode), power);
}

/** The exact value as decimal text. */
export function toExactText(value: Finite): string {
  const { sign, significand, exponent } = reduced(value);
  if (significand === 0n) return '0';
  const digits = exponent < 0 ? significand * 5n ** BigInt(-exponent) : significand << BigInt(exponent);
  return (sign ? '-' : '') + layOut(digits, Math.min(exponent, 0));
}

/** |value| / 10^power, rounded to an integer of about `digits` digits. */
function scaled(
  { sign, significand, exponent }: Finite,
  power: number,
  digits: number,
  mode: RoundingMode,
): bigint {
  const fives = 5n ** BigInt(Math.abs(power));
  const quotient =
    power > 0
      ? stickyQuotient(finite(sign, significand, exponent - power), fives, 4 * digits)
      : finite(sign, significand * fives, exponent - power);
  return roundOff(quotient.significand, -quotient.exponent, sign, mode).kept;
}

/** integer × 10^power, with an exponent where JavaScript would write one. */
function layOut(integer: bigint, power: number): string {
  const all = integer.toString();
  let length = all.length;
  while (all[length - 1] === '0') length--;
  const digits = all.slice(0, length);
  const point = all.length + power;
  if (point > 21 || point < -5) {
    return `${digits[0]}${length > 1 ? '.' : ''}${digits.slice(1)}e${point > 0 ? '+' : ''}${point - 1}`;
  }
  if (point <= 0) return `0.${'0'.repeat(-point)}${digits}`;
  return point >= length ? digits.padEnd(point, '0') : `${digits.slice(0, point)}.${digits.slice(point)}`;
}
