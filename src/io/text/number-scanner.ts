import { decimalToBinary } from '../../numbers/formats/decimal.js';
import { productError } from '../../numbers/formats/error-free.js';
import { exactSum, type Finite, negate } from '../../numbers/formats/exact-value.js';
import { FP64 } from '../../numbers/formats/names.js';
import { fromNumber, toNumber } from '../../numbers/formats/number.js';
import { LOWER_CASE, LOWER_E, MINUS, NINE, PLUS, ZERO } from './ascii.js';

/** Digits are gathered in 32-bit integers, which is far quicker than in numbers. */
const GROUP_DIGITS = 9;
const MOST_GROUPS = 4;
/** The powers of ten that a number holds. */
const TENS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** Within 10^±this, no step of `scale` overflows or underflows. */
const WIDEST_POWER = 240;
/** Far above the relative error of `scale`, which is under 2^−95. */
const ERROR_BOUND = 2 ** -80;

/** Each power of ten as the sum of two numbers, worked out on first use. */
const powers = new Float64Array(2 * (2 * WIDEST_POWER + 1));

function fillPower(power: number, slot: number): void {
  const exact = decimalToBinary({ kind: 'decimal', sign: 0, digits: 1n, exponent: power }, FP64) as Finite;
  powers[slot] = Number(`1e${power}`);
  const rest = exactSum([exact, negate(fromNumber(powers[slot]))]);
  powers[slot + 1] = toNumber(FP64.value(FP64.round(rest).code)) as number;
}

/** Each byte of the word is 0x30 to 0x39. */
const areFourDigits = (word: number): boolean =>
  (((word ^ 0x30303030) | ((word + 0x06060606) ^ 0x30303030)) & 0xf0f0f0f0) === 0;

/** The first digit is the lowest byte. */
function valueOfFourDigits(word: number): number {
  const digits = word & 0x0f0f0f0f;
  const pairs = Math.imul(digits, 10) + (digits >> 8);
  return Math.imul(pairs & 255, 100) + ((pairs >> 16) & 255);
}

/** Reads plain decimal numbers from bytes, correctly rounded, without making a string of each. */
export class NumberScanner {
  /** The last number, in an array so that storing it allocates nothing. */
  readonly value = new Float64Array(1);
  private readonly groups = new Int32Array(MOST_GROUPS);
  /** A column's numbers are much alike, so after a long one the loop for short ones is not tried. */
  private wasLong = false;
  /** The last bytes that held a long number, and the same as words. */
  private bytes: Buffer | undefined;
  private words: DataView = new DataView(new ArrayBuffer(0));

  /** `mark` is the byte before the fraction. */
  constructor(private readonly mark: number) {}

  /**
   * Returns where the number at `start` ends, or −1 if there is none. A byte must follow it. This is kept
   * short enough for the compiler to inline it.
   */
  scan(bytes: Buffer, start: number): number {
    let byte = bytes[start];
    // Signs are as often one as the other, so they are handled without branches.
    const negative = +(byte === MINUS);
    const first = start + (negative | +(byte === PLUS));
    let at = first;
    let group = 0;
    let markAt = -1;
    for (const end = this.wasLong ? at : at + GROUP_DIGITS; at < end; at++) {
      byte = bytes[at];
      if (byte >= ZERO && byte <= NINE) group = (Math.imul(group, 10) + (byte & 15)) | 0;
      else if (markAt < 0 && byte === this.mark) markAt = at;
      else break;
    }
    const { value } = this;
    if (at - first > +(markAt >= 0) && at < first + GROUP_DIGITS && (byte | LOWER_CASE) !== LOWER_E)
      value[0] = group / TENS[markAt < 0 ? 0 : at - markAt - 1];
    else at = this.scanLong(bytes, first);
    value[0] *= 1 - 2 * negative;
    return at;
  }

  /** Reads a magnitude of any length, with or without an exponent. */
  private scanLong(bytes: Buffer, first: number): number {
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      this.words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    const { words } = this;
    let at = first;
    let full = 0;
    let group = 0;
    let digits = 0;
    let markAt = -1;
    for (;;) {
      const word = digits + 4 <= GROUP_DIGITS && at + 4 <= bytes.length ? words.getInt32(at, true) : 0;
      if (areFourDigits(word)) {
        group = (Math.imul(group, 10000) + valueOfFourDigits(word)) | 0;
        digits += 4;
        at += 4;
      } else if (bytes[at] >= ZERO && bytes[at] <= NINE) {
        group = (Math.imul(group, 10) + (bytes[at++] & 15)) | 0;
        digits++;
      } else if (markAt < 0 && bytes[at] === this.mark) markAt = at++;
      else break;
      if (digits < GROUP_DIGITS) continue;
      this.groups[full++ % MOST_GROUPS] = group;
      group = digits = 0;
    }
    if (digits === 0 && full === 0) return -1;
    const places = markAt < 0 ? 0 : at - markAt - 1;
    let exponent = 0;
    if ((bytes[at] | LOWER_CASE) === LOWER_E) {
      const sign = bytes[++at];
      if (sign === MINUS || sign === PLUS) at++;
      const from = at;
      for (; bytes[at] >= ZERO && bytes[at] <= NINE; at++)
        if (exponent < 1e8) exponent = exponent * 10 + bytes[at] - ZERO;
      if (at === from) return -1;
      if (sign === MINUS) exponent = 0 - exponent;
    }
    this.wasLong = at - first >= GROUP_DIGITS;
    if (!this.scale(full, group, digits, exponent - places)) {
      this.value[0] = Number(bytes.toString('latin1', first, at).replace(',', '.'));
    }
    return at;
  }

  /**
   * Sets the value to the digits times 10^power, working in pairs of numbers. Returns false where the result
   * is too near a tie to call, or the input is beyond this method.
   */
  private scale(full: number, last: number, lastDigits: number, power: number): boolean {
    if (full > MOST_GROUPS || power < -WIDEST_POWER || power > WIDEST_POWER) return false;
    let head = full > 0 ? this.groups[0] : last;
    let tail = 0;
    for (let i = 1; i <= full; i++) {
      const ten = TENS[i < full ? GROUP_DIGITS : lastDigits];
      const product = head * ten;
      // The first product is exact: 10^9 × 5^9 is below 2^53.
      const rest =
        (i < full ? this.groups[i] : last) + (i > 1 ? productError(head, ten, product) + tail * ten : 0);
      head = product + rest;
      tail = rest - (head - product);
    }
    if (head < 2 ** 53 && power > -TENS.length && power < TENS.length) {
      // Both operands are exact, so the one operation rounds correctly (Clinger).
      this.value[0] = power < 0 ? head / TENS[0 - power] : head * TENS[power];
      return true;
    }
    const slot = 2 * (power + WIDEST_POWER);
    if (powers[slot] === 0) fillPower(power, slot);
    const ten = powers[slot];
    const high = head * ten;
    const low = productError(head, ten, high) + head * powers[slot + 1] + tail * ten;
    const margin = high * ERROR_BOUND;
    this.value[0] = high + low;
    return high + (low + margin) === high + (low - margin);
  }
}
