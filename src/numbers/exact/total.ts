import type { DecimalValue } from '../formats/decimal.js';
import {
  type ExactValue,
  finite,
  fromInteger,
  infinity,
  NAN,
  stickyQuotient,
  toInteger,
  zeroSign,
} from '../formats/exact-value.js';
import type { RoundingMode } from '../formats/rounding.js';

/**
 * What a total must remember of its terms besides their sum. A zero total that had a non-zero term had
 * terms of both signs, so such a term counts as both and no kernel needs to track signs.
 */
export const Seen = {
  positive: 1,
  negative: 2,
  nonZero: 3,
  plusInfinity: 4,
  minusInfinity: 8,
  nan: 16,
} as const;

/** Whether an infinity or a NaN is among the terms. */
export function isSpecial({ seen }: Total): boolean {
  return seen >= Seen.plusInfinity;
}

/** The long accumulator: binary × 2^binaryExponent + decimal × 10^decimalExponent, held exactly. */
export class Total {
  binary = 0n;
  binaryExponent = 0;
  decimal = 0n;
  /** Never positive. */
  decimalExponent = 0;
  seen = 0;

  /** Adds integer × 2^exponent, leaving `seen` to the caller. */
  addScaled(integer: bigint, exponent: number): void {
    if (integer === 0n) return;
    if (this.binary === 0n || exponent < this.binaryExponent) {
      this.binary = (this.binary << BigInt(this.binaryExponent - exponent)) + integer;
      this.binaryExponent = exponent;
    } else this.binary += integer << BigInt(exponent - this.binaryExponent);
  }

  add(term: ExactValue | DecimalValue): void {
    if (term.kind === 'nan') this.seen |= Seen.nan;
    else if (term.kind === 'infinity') this.seen |= term.sign ? Seen.minusInfinity : Seen.plusInfinity;
    else if ((term.kind === 'finite' ? term.significand : term.digits) === 0n) {
      this.seen |= term.sign ? Seen.negative : Seen.positive;
    } else {
      this.seen |= Seen.nonZero;
      if (term.kind === 'finite') this.addScaled(toInteger(term, term.exponent), term.exponent);
      else this.addDecimal(term.sign ? -term.digits : term.digits, term.exponent);
    }
  }

  merge({ binary, binaryExponent, decimal, decimalExponent, seen }: Total): void {
    this.addScaled(binary, binaryExponent);
    this.addDecimal(decimal, decimalExponent);
    this.seen |= seen;
  }

  /**
   * The total, with the sign that `mode` gives a zero. Decimal terms can make a total that binary cannot
   * hold; the value then rounds as the total does at `precision` bits or fewer.
   */
  value(mode: RoundingMode, precision: number): ExactValue {
    const { seen } = this;
    if (seen & Seen.nan || (seen & Seen.plusInfinity && seen & Seen.minusInfinity)) return NAN;
    if (seen & (Seen.plusInfinity | Seen.minusInfinity)) return infinity(seen & Seen.minusInfinity ? 1 : 0);
    const fives = this.decimal === 0n ? 1n : 5n ** BigInt(-this.decimalExponent);
    const numerator = new Total();
    numerator.addScaled(this.binary * fives, this.binaryExponent);
    numerator.addScaled(this.decimal, this.decimalExponent);
    if (numerator.binary === 0n) {
      return finite(zeroSign((seen & Seen.positive) !== 0, (seen & Seen.negative) !== 0, mode), 0n, 0);
    }
    const value = fromInteger(numerator.binary, numerator.binaryExponent);
    return fives === 1n ? value : stickyQuotient(value, fives, precision);
  }

  private addDecimal(integer: bigint, exponent: number): void {
    if (integer === 0n) return;
    const places = exponent - this.decimalExponent;
    if (places < 0) {
      this.decimal = this.decimal * 10n ** BigInt(-places) + integer;
      this.decimalExponent = exponent;
    } else this.decimal += places === 0 ? integer : integer * 10n ** BigInt(places);
  }
}
