import { InputError } from '../../base/errors.js';
import { type DecimalValue, decimalToBinary, parseDecimal } from '../../numbers/formats/decimal.js';
import { type ExactValue, finite, negate } from '../../numbers/formats/exact-value.js';
import { FP64 } from '../../numbers/formats/names.js';
import { fromNumber, toNumber } from '../../numbers/formats/number.js';
import { BATCH_LENGTH } from '../batches.js';
import { Limit } from '../limits.js';
import type { Batch, Request, Term, Values } from '../source.js';
import { CR, LF, LOWER_CASE, LOWER_E, MINUS, SPACE, ZERO } from './ascii.js';
import { decodeText } from './encoding.js';
import { NumberScanner } from './number-scanner.js';
import { type Notation, plainSpelling } from './spelling.js';

/** No two decimals this short have the same nearest number. Multiples of 1/16 below 10^9 are this short. */
const DISTINCT_DIGITS = 15;

const EXACT_INTEGERS = 2 ** 53;

/** Turns cells into a batch of values, read as the request says. */
export class Collector {
  length = 0;
  private numbers = new Float64Array(BATCH_LENGTH);
  private terms: Term[] = [];
  /** Integers that their numbers only approximate, by position. */
  private readonly wide = new Map<number, ExactValue>();
  private gaps: number[] = [];
  private readonly scanner: NumberScanner;
  private readonly halves: Uint32Array;
  /** The bits of a number's low half that lie below the rounding bit of the format that it stands in for. */
  private readonly spareBits: number;

  constructor(
    private readonly request: Request,
    private readonly notation: Notation,
  ) {
    this.scanner = new NumberScanner(notation.mark.charCodeAt(0));
    this.halves = new Uint32Array(this.scanner.value.buffer);
    const { reading } = request;
    this.spareBits = typeof reading === 'object' ? 2 ** Math.min(30, 52 - reading.precision) - 1 : 0;
  }

  /** Adds the cell if it is a number. In a column of integers, an integer keeps every digit. */
  add(bytes: Buffer, start: number, end: number, amongIntegers = false): boolean {
    if (end - start > Limit.numberCharacters) {
      throw new InputError(
        `the cell is longer than ${Limit.numberCharacters} characters, the limit for a number`,
      );
    }
    if (this.scanner.scan(bytes, start) === end) {
      if (this.request.reading === 'decimal') {
        if (this.addShortDecimal(bytes, start, end)) return true;
      } else if (
        !(amongIntegers && Math.abs(this.scanner.value[0]) >= EXACT_INTEGERS) &&
        this.scannedWillDo(bytes, start, end)
      ) {
        this.push(this.scanner.value[0]);
        return true;
      }
    }
    const text = plainSpelling(decodeText(bytes, start, end).trim(), this.notation);
    if (text !== undefined) this.addText(text, amongIntegers);
    return text !== undefined;
  }

  /** Adds a number in plain spelling. */
  private addText(text: string, amongIntegers: boolean): void {
    const decimal = parseDecimal(text) as DecimalValue;
    const { reading, checkDecimal } = this.request;
    if (reading === 'decimal') {
      checkDecimal?.(decimal);
      this.terms[this.length++] = decimal;
    } else {
      // A value rounded to odd rounds again as the original would have.
      const { code } = FP64.round(decimalToBinary(decimal, FP64), reading === 'nearest' ? 'rne' : 'rod');
      const number = toNumber(FP64.value(code)) as number;
      if (amongIntegers && Number.isFinite(number) && decimal.kind === 'decimal' && /^[+-]?\d+$/.test(text)) {
        const integer = finite(decimal.sign, decimal.digits, 0);
        if (toNumber(integer) === undefined) this.wide.set(this.length, integer);
      }
      this.push(number);
    }
  }

  /** The fast path: adds lines that hold a plain number and nothing else. Returns where it stopped. */
  addLines(bytes: Buffer, start: number, end: number, amongIntegers: boolean): number {
    if (this.request.reading === 'decimal') return start;
    const { scanner, numbers, spareBits } = this;
    const { value } = scanner;
    let { length } = this;
    let line = start;
    while (line < end && length < numbers.length) {
      let from = line;
      while (bytes[from] === SPACE) from++;
      const to = scanner.scan(bytes, from);
      if (to < 0 || to - from > Limit.numberCharacters) break;
      let next = to;
      if (bytes[next] !== LF && (bytes[next] !== CR || bytes[++next] !== LF)) break;
      if (spareBits !== 0 && !this.scannedWillDo(bytes, from, to)) break;
      if (amongIntegers && Math.abs(value[0]) >= EXACT_INTEGERS) break;
      numbers[length++] = value[0];
      line = next + 1;
    }
    this.length = length;
    return line;
  }

  addGap(): void {
    this.gaps.push(this.length);
    if (this.request.reading === 'decimal') this.terms[this.length++] = finite(0, 0n, 0);
    else this.push(0);
  }

  /** Adds the last value again, or its negation. */
  repeat(negated: boolean): void {
    const last = this.length - 1;
    const integer = this.wide.get(last);
    if (integer) this.wide.set(last + 1, negated ? negate(integer) : integer);
    if (this.request.reading !== 'decimal') this.push(negated ? -this.numbers[last] : this.numbers[last]);
    else {
      const term = this.terms[last];
      this.terms[this.length++] =
        negated && term.kind !== 'nan' ? { ...term, sign: term.sign ? 0 : 1 } : term;
    }
  }

  /** What was added since the last call. */
  take(): Batch {
    const { wide } = this;
    let values: Values = this.request.reading === 'decimal' ? this.terms : this.numbers.slice(0, this.length);
    if (wide.size > 0)
      values = Array.from(values as Float64Array, (number, i) => wide.get(i) ?? fromNumber(number));
    wide.clear();
    const batch = { values, gaps: this.gaps };
    [this.terms, this.gaps, this.length] = [[], [], 0];
    return batch;
  }

  /** Adds the exact value of a plain number, if it has no exponent and a number holds its digits. */
  private addShortDecimal(bytes: Buffer, start: number, end: number): boolean {
    if (end - start > DISTINCT_DIGITS) return false;
    const mark = this.notation.mark.charCodeAt(0);
    let digits = 0;
    let exponent = 0;
    for (let at = start; at < end; at++) {
      if ((bytes[at] | LOWER_CASE) === LOWER_E) return false;
      if (bytes[at] === mark) exponent = at + 1 - end;
      else if (bytes[at] >= ZERO) digits = digits * 10 + bytes[at] - ZERO;
    }
    this.terms[this.length++] = {
      kind: 'decimal',
      sign: bytes[start] === MINUS ? 1 : 0,
      digits: BigInt(digits),
      exponent,
    };
    return true;
  }

  /** The nearest number stands in for the text unless it lies on a value or a tie of the narrower format. */
  private scannedWillDo(bytes: Buffer, start: number, end: number): boolean {
    if (this.spareBits === 0 || (this.halves[0] & this.spareBits) !== 0) return true;
    const magnitude = Math.abs(this.scanner.value[0]);
    if (magnitude >= 1e9 || !Number.isInteger(magnitude * 16)) return false;
    let digits = 0;
    for (let at = start; at < end && (bytes[at] | LOWER_CASE) !== LOWER_E; at++) {
      if (bytes[at] > ZERO) digits = at - start + 1;
    }
    return magnitude === 0 ? digits === 0 : digits <= DISTINCT_DIGITS;
  }

  private push(value: number): void {
    if (this.length === this.numbers.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.numbers);
      this.numbers = larger;
    }
    this.numbers[this.length++] = value;
  }
}
