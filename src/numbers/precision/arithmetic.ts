import { InputError, quote } from '../../base/errors.js';
import { OptionNames } from '../../base/option-names.js';
import { decimalToBinary, parseDecimal } from '../formats/decimal.js';
import { type ExactValue, exactProduct, fromInteger, negate } from '../formats/exact-value.js';
import type { Format } from '../formats/format.js';
import { FP64 } from '../formats/names.js';
import { fromNumber } from '../formats/number.js';
import { type RoundingMode, roundingMode } from '../formats/rounding.js';
import { codec } from './memory/names.js';
import {
  compare,
  MAX_EXPONENT,
  MOST_BITS,
  roundTo,
  unroundedQuotient,
  unroundedRoot,
  unroundedSum,
} from './operations.js';
import { toText } from './text.js';

/** A value, as `Arithmetic` and `decodeExact` give it, or a number, a bigint or decimal text. */
export type Real = ExactValue | number | bigint | string;

const KINDS: readonly unknown[] = ['finite', 'infinity', 'nan'];

/** The exact value; for text, a stand-in that rounds as the text does at `bits` bits. */
export function unrounded(value: Real, bits: number): ExactValue {
  if (typeof value === 'number') return fromNumber(value);
  if (typeof value === 'bigint') return fromInteger(value);
  if (typeof value === 'object' && KINDS.includes(value?.kind)) return value;
  const decimal = typeof value === 'string' ? parseDecimal(value.trim()) : undefined;
  if (!decimal) throw new InputError(`${quote(String(value))} is not a number`);
  return decimalToBinary(decimal, { precision: bits, lsb: -MAX_EXPONENT, msb: MAX_EXPONENT });
}

export function checkWhole(value: number, what: string, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new InputError(
    `${what} must be a whole number from ${least} to ${most}, not ${quote(String(value))}`,
  );
}

export function checkPrecision(bits: number): number {
  return checkWhole(bits, 'the precision', 2, MOST_BITS);
}

/**
 * Binary floating point with `precision` significant bits. Each result is the exact one, rounded once.
 * Operands are taken exactly, whatever their own precision, except that text is rounded first.
 */
export class Arithmetic {
  readonly precision: number;
  readonly round: RoundingMode;

  constructor(precision: number, options: { round?: RoundingMode } = {}) {
    new OptionNames({ round: true }).check(options);
    this.precision = checkPrecision(precision);
    this.round = roundingMode(options.round ?? 'rne');
  }

  /** The value, rounded to this precision. */
  from(value: Real): ExactValue {
    return roundTo(unrounded(value, this.precision), this.precision, this.round);
  }

  add(a: Real, b: Real): ExactValue {
    return this.from(unroundedSum(this.operand(a), this.operand(b), this.precision, this.round));
  }

  subtract(a: Real, b: Real): ExactValue {
    return this.add(a, negate(this.operand(b)));
  }

  multiply(a: Real, b: Real): ExactValue {
    return this.from(exactProduct(this.operand(a), this.operand(b)));
  }

  /** a × b + c, with one rounding. */
  fma(a: Real, b: Real, c: Real): ExactValue {
    return this.add(exactProduct(this.operand(a), this.operand(b)), c);
  }

  divide(a: Real, b: Real): ExactValue {
    return this.from(unroundedQuotient(this.operand(a), this.operand(b), this.precision));
  }

  sqrt(a: Real): ExactValue {
    return this.from(unroundedRoot(this.operand(a), this.precision));
  }

  /** −1, 0 or 1 as a is below, equal to or above b; NaN where either is NaN. */
  compare(a: Real, b: Real): number {
    return compare(this.operand(a), this.operand(b));
  }

  /** Decimal text of at most `digits` significant digits: by default, enough to read back to nearest. */
  toText(value: Real, digits: number = Math.ceil(this.precision * Math.log10(2)) + 2): string {
    return toText(this.operand(value), checkWhole(digits, 'the number of digits', 1, 1e6), this.round);
  }

  /** The value, rounded to fp64. */
  toNumber(value: Real): number {
    return FP64.decode(this.encode(value, FP64));
  }

  /** The code of the value, rounded to any format or memory format. */
  encode(value: Real, format: string | Format): bigint {
    return codec(format).roundChecked(this.operand(value), this.round).code;
  }

  /** The value of a code, rounded to this precision. */
  decode(code: bigint | number, format: string | Format): ExactValue {
    return this.from(codec(format).decodeExact(code));
  }

  private operand(value: Real): ExactValue {
    return typeof value === 'string' ? this.from(value) : unrounded(value, this.precision);
  }
}
