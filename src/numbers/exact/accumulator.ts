import { InputError } from '../../base/errors.js';
import type { DecimalValue } from '../formats/decimal.js';
import { type ExactValue, isZero, negate } from '../formats/exact-value.js';
import type { Format } from '../formats/format.js';
import { scalarFormat } from '../formats/names.js';
import { checkedDecimal, decimalProduct } from './decimals.js';
import { addProducts, addTerms } from './long-accumulator.js';
import { ROUND_OPTIONS, type RoundOptions, resultAsNumber, targetOf } from './options.js';
import {
  countSpecials,
  SPECIAL_FLAGS,
  type SpecialCounts,
  specialIndex,
  specialStandIn,
} from './specials.js';
import { decodeState, encodeState } from './state.js';
import { chunksOf, exactValueOf, termsOf, type Values } from './terms.js';
import { isSpecial, Total } from './total.js';

export type { Values };

/** Single numbers wait until there are enough to be worth a kernel call. */
const MOST_WAITING = 1024;

/** Forty words span the whole range of fp64. */
const MOST_WORDS = 64;

/** A running total that is exact at every moment. A call that throws leaves it unchanged. */
export class Accumulator {
  #total = new Total();
  #count = 0;
  #waiting: number[] = [];
  #specials: SpecialCounts = [0, 0, 0];

  /** Restores what `toBytes` saved, on any machine and in any later version. */
  static fromBytes(bytes: Uint8Array | ArrayBuffer): Accumulator {
    const { total, count, specials } = decodeState(
      bytes instanceof ArrayBuffer ? new Uint8Array(bytes) : bytes,
    );
    const restored = new Accumulator();
    restored.#total = total;
    restored.#count = count;
    restored.#specials = specials;
    return restored;
  }

  /** The number of terms so far. A product is one term. */
  get count(): number {
    return this.#count;
  }

  add(value: number | bigint): this {
    if (typeof value !== 'number') return this.addExact(exactValueOf(value, () => 'the value'));
    if (this.#waiting.push(value) === MOST_WAITING) this.#settled();
    this.#count++;
    return this;
  }

  /** Takes a term out again, an infinity or a NaN too, so that a sliding window never drifts. */
  subtract(value: number | bigint): this {
    const special = typeof value === 'number' ? specialIndex(value) : -1;
    const count = Math.max(0, this.#count - 1);
    if (special >= 0) {
      const total = this.#settled();
      if (this.#specials[special] === 0)
        throw new InputError(`${value} cannot be subtracted: it is not among the terms`);
      if (--this.#specials[special] === 0) total.seen &= ~SPECIAL_FLAGS[special];
    } else if (typeof value !== 'number') this.addExact(negate(exactValueOf(value, () => 'the value')));
    else if (value !== 0) this.add(-value);
    this.#count = count;
    // With the last term goes what decided the sign of a zero.
    if (count === 0 && isZero(this.#settled().value('rne', 1))) this.#total = new Total();
    return this;
  }

  addAll(values: Values): this {
    return this.#addChunks(values);
  }

  addProducts(a: Values, b: Values): this {
    return this.addCodeProducts(a, undefined, b, undefined);
  }

  addCodes(codes: Values, format: string | Format): this {
    return this.#addChunks(codes, scalarFormat(format));
  }

  /** Adds products of codes. Where a format is undefined, that operand holds values. */
  addCodeProducts(
    a: Values,
    aFormat: string | Format | undefined,
    b: Values,
    bFormat: string | Format | undefined,
  ): this {
    const terms = termsOf(a, aFormat);
    const [factors, added] = [termsOf(b, bFormat), new Total()];
    addProducts(added, terms, factors);
    if (isSpecial(added)) countSpecials(this.#specials, terms, factors);
    this.#total.merge(added);
    this.#count += terms.length;
    return this;
  }

  /** @internal */
  addExact(value: ExactValue): this {
    return this.#addTerm(value);
  }

  /** @internal Adds decimal text's own value; refuses an exponent beyond `DECIMAL_EXPONENT_LIMIT`. */
  addDecimal(value: DecimalValue): this {
    return this.#addTerm(checkedDecimal(value));
  }

  /** @internal */
  addDecimalProduct(a: DecimalValue, b: DecimalValue): this {
    return this.#addTerm(decimalProduct(checkedDecimal(a), checkedDecimal(b)));
  }

  merge(other: Accumulator): this {
    if (!(other instanceof Accumulator)) throw new InputError('only another Accumulator can be merged');
    this.#total.merge(other.#settled());
    this.#count += other.#count;
    for (const [i, count] of other.#specials.entries()) this.#specials[i] += count;
    return this;
  }

  round(options?: RoundOptions): number {
    return resultAsNumber(this.roundToCode(options), targetOf(options).format);
  }

  roundToCode(options?: RoundOptions): bigint {
    ROUND_OPTIONS.check(options);
    return this.result(options).code;
  }

  /** @internal The rounded total, and whether that is the total itself. */
  result(options?: RoundOptions): { code: bigint; exact: boolean } {
    const { format, mode, saturate } = targetOf(options);
    const { code, flags } = format.roundChecked(
      this.#settled().value(mode, format.precision),
      mode,
      saturate,
    );
    return { code, exact: flags === 0 };
  }

  /** The total as `count` fp64 words: each is what the earlier ones leave of it, rounded to nearest. */
  toWords(count: number): number[] {
    if (!Number.isInteger(count) || count < 1 || count > MOST_WORDS)
      throw new InputError(`the number of words must be from 1 to ${MOST_WORDS}, not ${String(count)}`);
    const rest = new Accumulator().merge(this);
    let isSpent = false;
    return Array.from({ length: count }, () => {
      const word = isSpent ? 0 : rest.round();
      isSpent = word === 0 || !Number.isFinite(word);
      rest.add(-word);
      return word;
    });
  }

  toBytes(): Uint8Array {
    return encodeState({ total: this.#settled(), count: this.#count, specials: this.#specials });
  }

  #addTerm(term: ExactValue | DecimalValue): this {
    if (term.kind === 'nan' || term.kind === 'infinity') this.#specials[specialIndex(specialStandIn(term))]++;
    this.#total.add(term);
    this.#count++;
    return this;
  }

  #addChunks(values: Values, format?: Format): this {
    const specials: SpecialCounts = [0, 0, 0];
    const added = new Total();
    let count = 0;
    for (const terms of chunksOf(values, format)) {
      addTerms(added, terms);
      if (isSpecial(added)) countSpecials(specials, terms);
      count += terms.length;
    }
    for (const [i, more] of specials.entries()) this.#specials[i] += more;
    this.#total.merge(added);
    this.#count += count;
    return this;
  }

  /** The total, with no number left waiting. */
  #settled(): Total {
    if (this.#waiting.length > 0) {
      const terms = termsOf(this.#waiting);
      addTerms(this.#total, terms);
      if (isSpecial(this.#total)) countSpecials(this.#specials, terms);
      this.#waiting = [];
    }
    return this.#total;
  }
}
