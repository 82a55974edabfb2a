// Exact sums, and sums of squares, for many groups at once.
//
// A sum is a few fp64 words that add up to it. A term passes down the words, each keeping what it can hold and
// handing on its rounding error, as in Shewchuk's expansions. Two words hold the sum of ordinary data, and
// three its squares. A group whose last word leaves an error gets three more.
import type { DecimalValue } from '../../formats/decimal.js';
import { squareError, sumError } from '../../formats/error-free.js';
import { type ExactValue, exactProduct } from '../../formats/exact-value.js';
import { fromNumber, toNumber } from '../../formats/number.js';
import { decimalProduct } from '../decimals.js';
import { Seen, Total } from '../total.js';
import { minus, ratioOf } from './ratio.js';

export type Term = ExactValue | DecimalValue;

/** What is kept besides counts and sums. */
export interface Kept {
  readonly squares: boolean;
  readonly extremes: boolean;
}

/** A group's share of the terms that words cannot take. */
export interface Rest {
  readonly sum: Total;
  readonly squares: Total;
  /** Each holds one term. */
  least?: Total;
  most?: Total;
}

export type Which = 'sum' | 'squares';

// A group's cells: its count, two words and a link, then three words and a link for the squares.
// A link is the place in `#more` of three further words and their link, or 0.
const SUM = 1;
const SQUARES = 4;
const LINK = { sum: 3, squares: 7 };

/** Between these, no word of a sum of squares overflows or underflows. */
const SMALLEST = 2 ** -400;
const LARGEST = 2 ** 400;
/** Words hold decimals as whole numbers, of at most this many places. */
const MOST_PLACES = 15;

const FETCHED = 256;
const ONE_GROUP = new Int32Array(1);
const ONE_VALUE = new Float64Array(1);

function grown<Data extends Float64Array | Uint8Array>(data: Data, length: number, filler = 0): Data {
  const larger = new (data.constructor as new (length: number) => Data)(length);
  larger.set(data);
  return filler === 0 ? larger : (larger.fill(filler, data.length) as Data);
}

export class GroupTotals {
  /** The words count in units of 10^−places. The first terms decide it. */
  places: number | undefined;
  seen = new Uint8Array(0);
  least = new Float64Array(0);
  most = new Float64Array(0);
  readonly rests = new Map<number, Rest>();
  readonly #stride: number;
  #cells = new Float64Array(0);
  #more = new Float64Array(64);
  #moreUsed = 4;

  constructor(readonly kept: Kept) {
    this.#stride = kept.squares ? 8 : 4;
  }

  /** Makes room for this many groups. */
  reserve(groups: number): void {
    if (groups <= this.seen.length) return;
    const room = Math.max(groups, Math.ceil(1.5 * this.seen.length));
    this.seen = grown(this.seen, room);
    this.#cells = grown(this.#cells, room * this.#stride);
    if (!this.kept.extremes) return;
    this.least = grown(this.least, room, Number.POSITIVE_INFINITY);
    this.most = grown(this.most, room, Number.NEGATIVE_INFINITY);
  }

  count(group: number): number {
    return this.#cells[group * this.#stride];
  }

  addCount(group: number, count: number): void {
    this.#cells[group * this.#stride] += count;
  }

  /** Adds each value to its group. A negative group leaves its value out. */
  addAll(groups: Int32Array, values: Float64Array | Float32Array | readonly Term[]): void {
    if (ArrayBuffer.isView(values)) {
      this.places ??= 0;
      const numbers = values instanceof Float64Array ? values : new Float64Array(values);
      for (let start = 0; start < groups.length; start += FETCHED) {
        const end = Math.min(groups.length, start + FETCHED);
        this.#fetch(groups, start, end);
        for (let i = start; i < end; i++) {
          if (this.places === 0) i = this.#addUnits(groups, numbers, i, end);
          if (i < end && groups[i] >= 0) this.#addRest(groups[i], fromNumber(numbers[i]));
        }
      }
      return;
    }
    this.places ??= values.reduce(
      (most, term) =>
        term.kind === 'decimal' && -term.exponent <= MOST_PLACES ? Math.max(most, -term.exponent) : most,
      0,
    );
    for (let i = 0; i < groups.length; i++) if (groups[i] >= 0) this.addTerm(groups[i], values[i]);
  }

  addNumber(group: number, value: number): void {
    this.places ??= 0;
    if (this.places !== 0 || !this.#addOne(group, value)) this.#addRest(group, fromNumber(value));
  }

  addTerm(group: number, term: Term): void {
    this.places ??= 0;
    let units: number | undefined;
    if (term.kind !== 'decimal') units = this.places === 0 ? toNumber(term) : undefined;
    else if (term.exponent + this.places >= 0 && term.exponent + this.places <= MOST_PLACES) {
      const magnitude = Number(term.digits) * TENS[term.exponent + this.places];
      if (magnitude < 2 ** 53) units = term.sign ? -magnitude : magnitude;
    }
    if (units === undefined || !this.#addOne(group, units)) this.#addRest(group, term);
  }

  /** Adds a word of another sum, in the same units. */
  addWord(group: number, which: Which, word: number): void {
    const cells = this.#cells;
    const link = group * this.#stride + LINK[which];
    let rest = word;
    for (let at = group * this.#stride + (which === 'sum' ? SUM : SQUARES); at < link && rest !== 0; at++) {
      const sum = cells[at] + rest;
      rest = sumError(cells[at], rest, sum);
      cells[at] = sum;
    }
    if (rest !== 0) this.#passOn(link, rest);
  }

  /** Puts the non-zero words of a sum in `words`, and returns how many they are. */
  wordsOf(group: number, which: Which, words: Float64Array): number {
    const link = group * this.#stride + LINK[which];
    let length = 0;
    for (let at = group * this.#stride + (which === 'sum' ? SUM : SQUARES); at < link; at++)
      if (this.#cells[at] !== 0) words[length++] = this.#cells[at];
    for (let block = this.#cells[link]; block !== 0; block = this.#more[block + 3]) {
      for (let at = block; at < block + 3; at++) if (this.#more[at] !== 0) words[length++] = this.#more[at];
    }
    return length;
  }

  /** Notes a value that is in words, for the least and the most. */
  noteExtreme(group: number, units: number): void {
    this.least[group] = Math.min(this.least[group], units);
    this.most[group] = Math.max(this.most[group], units);
  }

  restOf(group: number): Rest {
    const rest = this.rests.get(group) ?? { sum: new Total(), squares: new Total() };
    this.rests.set(group, rest);
    return rest;
  }

  /** Touches some groups' cells in a loop so short that the processor waits for all of them at once. */
  #fetch(groups: Int32Array, start: number, end: number): void {
    const cells = this.#cells;
    const stride = this.#stride;
    let touched = 0;
    for (let i = start; i < end; i++) {
      const at = Math.max(groups[i], 0) * stride;
      touched += cells[at] + cells[at + stride - 1];
    }
    // No link leads to the first block, so this only keeps the loop from being optimised away.
    this.#more[0] = touched;
  }

  /** Returns false, having done nothing, for a value that words cannot take. */
  #addOne(group: number, units: number): boolean {
    ONE_GROUP[0] = group;
    ONE_VALUE[0] = units;
    return this.#addUnits(ONE_GROUP, ONE_VALUE, 0, 1) === 1;
  }

  /**
   * Adds values up to the first that words cannot take, and returns its place. It is all one loop, since a
   * call would put its number on the heap.
   */
  #addUnits(groups: Int32Array, values: Float64Array, start: number, end: number): number {
    const [cells, stride, seen] = [this.#cells, this.#stride, this.seen];
    const { squares, extremes } = this.kept;
    for (let i = start; i < end; i++) {
      const group = groups[i];
      if (group < 0) continue;
      const value = values[i];
      const magnitude = Math.abs(value);
      if (!(magnitude <= LARGEST) || (magnitude < SMALLEST && value !== 0)) return i;
      const at = group * stride;
      cells[at]++;
      seen[group] |= value !== 0 ? Seen.nonZero : 1 / value < 0 ? Seen.negative : Seen.positive;
      if (extremes) this.noteExtreme(group, value);

      const high = cells[at + SUM] + value;
      const lost = sumError(cells[at + SUM], value, high);
      const low = cells[at + SUM + 1] + lost;
      const left = sumError(cells[at + SUM + 1], lost, low);
      cells[at + SUM] = high;
      cells[at + SUM + 1] = low;
      if (left !== 0) this.#passOn(at + LINK.sum, left);
      if (!squares) continue;

      // The square's own rounding error starts at the second word.
      const square = value * value;
      const tail = squareError(value, square);
      const first = cells[at + SQUARES] + square;
      const error = sumError(cells[at + SQUARES], square, first);
      const middle = cells[at + SQUARES + 1] + error;
      const fromError = sumError(cells[at + SQUARES + 1], error, middle);
      const second = middle + tail;
      const fromTail = sumError(middle, tail, second);
      const late = cells[at + SQUARES + 2] + fromError;
      const leftOfError = sumError(cells[at + SQUARES + 2], fromError, late);
      const third = late + fromTail;
      const leftOfTail = sumError(late, fromTail, third);
      cells[at + SQUARES] = first;
      cells[at + SQUARES + 1] = second;
      cells[at + SQUARES + 2] = third;
      if (leftOfError !== 0) this.#passOn(at + LINK.squares, leftOfError);
      if (leftOfTail !== 0) this.#passOn(at + LINK.squares, leftOfTail);
    }
    return end;
  }

  #passOn(link: number, word: number): void {
    this.#cells[link] ||= this.#newBlock();
    let rest = word;
    for (let block = this.#cells[link]; ; block = this.#more[block + 3]) {
      const more = this.#more;
      for (let at = block; at < block + 3; at++) {
        const sum = more[at] + rest;
        rest = sumError(more[at], rest, sum);
        more[at] = sum;
        if (rest === 0) return;
      }
      if (more[block + 3] !== 0) continue;
      const next = this.#newBlock();
      this.#more[block + 3] = next;
    }
  }

  #newBlock(): number {
    if (this.#moreUsed === this.#more.length) this.#more = grown(this.#more, 2 * this.#moreUsed);
    this.#moreUsed += 4;
    return this.#moreUsed - 4;
  }

  #addRest(group: number, term: Term): void {
    const rest = this.restOf(group);
    this.addCount(group, 1);
    rest.sum.add(term);
    if (this.kept.squares)
      rest.squares.add(term.kind === 'decimal' ? decimalProduct(term, term) : exactProduct(term, term));
    if (this.kept.extremes) widen(rest, totalOf(term));
  }
}

export const TENS = Float64Array.from({ length: MOST_PLACES + 1 }, (_, power) => Number(`1e${power}`));

/** Each word is under 2^−20 of the one before while a group has fewer than 2^33 terms, so this is ample. */
export const MOST_WORDS = 2048;

export function totalOf(term: Term): Total {
  const total = new Total();
  total.add(term);
  return total;
}

/** Takes one more value into a range. A NaN takes over both ends, and −0 is below +0. */
export function widen(range: Pick<Rest, 'least' | 'most'>, value: Total): void {
  const rank = ({ seen }: Total): number =>
    seen & Seen.plusInfinity ? 1 : seen & Seen.minusInfinity ? -1 : 0;
  const beats = (end: Total | undefined, direction: number): boolean => {
    if (!end || value.seen & Seen.nan) return true;
    if (end.seen & Seen.nan) return false;
    const order =
      rank(value) - rank(end) || Number(minus(ratioOf(value), ratioOf(end)).top) || end.seen - value.seen;
    return order * direction > 0;
  };
  if (beats(range.least, -1)) range.least = value;
  if (beats(range.most, 1)) range.most = value;
}
