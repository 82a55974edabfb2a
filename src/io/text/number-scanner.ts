import { decimalToBinary } from '../../formats/decimal.js';
import { exactSum, type Finite, negate } from '../../formats/exact-value.js';
import { FP64 } from '../../formats/names.js';
import { fromNumber, toNumber } from '../../formats/number.js';

const PLUS = 0x2b;
const MINUS = 0x2d;
const ZERO = 0x30;
const LOWER_E = 0x65;

/** Below this, one more digit still gives an integer that a number holds. */
const ROOM_FOR_A_DIGIT = 9e14;
/** Digits after the first 15 or 16 and these are below the error allowed for. */
const MOST_TAIL_DIGITS = 15;
/** The powers of ten that a number holds. */
const TENS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** Within 10^±this, no step of `scaled` overflows or underflows. */
const WIDEST_POWER = 260;
/** Far above the relative error of `scaled`, which is under 2^−95. */
const ERROR_BOUND = 2 ** -80;
const SPLITTER = 2 ** 27 + 1;

/** Each power of ten as the sum of two numbers, worked out on first use. */
const powers = new Float64Array(2 * (2 * WIDEST_POWER + 1));

function fillPower(power: number, slot: number): void {
  const exact = decimalToBinary({ kind: 'decimal', sign: 0, digits: 1n, exponent: power }, FP64) as Finite;
  powers[slot] = Number(`1e${power}`);
  const rest = exactSum([exact, negate(fromNumber(powers[slot]))]);
  powers[slot + 1] = toNumber(FP64.value(FP64.round(rest).code)) as number;
}

/** a × b − product, exactly (Dekker). */
function productError(a: number, b: number, product: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** The number nearest to (head + fraction) × 10^power, or NaN where that is too close to call. */
function scaled(head: number, fraction: number, power: number): number {
  if (power < -WIDEST_POWER || power > WIDEST_POWER) return Number.NaN;
  const slot = 2 * (power + WIDEST_POWER);
  if (powers[slot] === 0) fillPower(power, slot);
  const ten = powers[slot];
  const high = head * ten;
  const low = productError(head, ten, high) + head * powers[slot + 1] + fraction * ten;
  const margin = high * ERROR_BOUND;
  return high + (low + margin) === high + (low - margin) ? high + low : Number.NaN;
}

/** Reads plain decimal numbers from bytes, correctly rounded, without making a string of each. */
export class NumberScanner {
  /** The last number, in an array so that storing it allocates nothing. */
  readonly value = new Float64Array(1);

  /** `mark` is the byte before the fraction. */
  constructor(private readonly mark: number) {}

  /** Returns where the number at `start` ends, or −1 if there is none. A byte must follow it. */
  scan(bytes: Buffer, start: number): number {
    let at = start;
    const negative = bytes[at] === MINUS;
    if (negative || bytes[at] === PLUS) at++;
    const first = at;
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let markAt = -1;
    for (; ; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >>> 0 > 9) {
        if (markAt >= 0 || bytes[at] !== this.mark) break;
        markAt = at;
      } else if (head < ROOM_FOR_A_DIGIT) head = head * 10 + digit;
      else if (tailDigits++ < MOST_TAIL_DIGITS) tail = tail * 10 + digit;
    }
    if (at - first === (markAt < 0 ? 0 : 1)) return -1;
    let power = tailDigits - (markAt < 0 ? 0 : at - markAt - 1);

    if ((bytes[at] | 0x20) === LOWER_E) {
      const sign = bytes[++at];
      if (sign === MINUS || sign === PLUS) at++;
      const from = at;
      let exponent = 0;
      for (; (bytes[at] - ZERO) >>> 0 <= 9; at++)
        if (exponent < 1e8) exponent = exponent * 10 + bytes[at] - ZERO;
      if (at === from) return -1;
      power += sign === MINUS ? -exponent : exponent;
    }

    let value: number;
    if (tail === 0 && tailDigits <= MOST_TAIL_DIGITS && power > -TENS.length && power < TENS.length) {
      // Both operands are exact, so the one operation rounds correctly (Clinger).
      value = power < 0 ? head / TENS[-power] : head * TENS[power];
    } else {
      value = scaled(head, tail / TENS[Math.min(tailDigits, MOST_TAIL_DIGITS)], power);
      if (Number.isNaN(value)) value = Number(bytes.toString('latin1', first, at).replace(',', '.'));
    }
    this.value[0] = negative ? -value : value;
    return at;
  }
}
