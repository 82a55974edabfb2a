import { InputError } from '../../base/errors.js';
import type { DecimalValue } from '../formats/decimal.js';
import type { ExactValue } from '../formats/exact-value.js';
import type { Format } from '../formats/format.js';
import { scalarFormat } from '../formats/names.js';
import { checkedDecimal, decimalProduct } from './decimals.js';
import { addProducts, addTerms } from './long-accumulator.js';
import { ROUND_OPTIONS, type RoundOptions, resultAsNumber, targetOf } from './options.js';
import { decodeState, encodeState } from './state.js';
import { chunksOf, exactValueOf, termsOf, type Values } from './terms.js';
import { Total } from './total.js';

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

  /** Restores what `toBytes` saved, on any machine and in any later version. */
  static fromBytes(bytes: Uint8Array | ArrayBuffer): Accumulator {
    const { total, count } = decodeState(bytes instanceof ArrayBuffer ? new Uint8Array(bytes) : bytes);
    const restored = new Accumulator();
    restored.#total = total;
    restored.#count = count;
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
    addProducts(this.#total, terms, termsOf(b, bFormat));
    this.#count += terms.length;
    return this;
  }

  /** @internal */
  addExact(value: ExactValue): this {
    this.#total.add(value);
    this.#count++;
    return this;
  }

  /** @internal Adds decimal text's own value; refuses an exponent beyond `DECIMAL_EXPONENT_LIMIT`. */
  addDecimal(value: DecimalValue): this {
    this.#total.add(checkedDecimal(value));
    this.#count++;
    return this;
  }

  /** @internal */
  addDecimalProduct(a: DecimalValue, b: DecimalValue): this {
    this.#total.add(decimalProduct(checkedDecimal(a), checkedDecimal(b)));
    this.#count++;
    return this;
  }

  merge(other: Accumulator): this {
    if (!(other instanceof Accumulator)) throw new InputError('only another Accumulator can be merged');
    this.#total.merge(other.#settled());
    this.#count += other.#count;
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
    return encodeState({ total: this.#settled(), count: this.#count });
  }

  #addChunks(values: Values, format?: Format): this {
    const added = new Total();
    let count = 0;
    for (const terms of chunksOf(values, format)) {
      addTerms(added, terms);
      count += terms.length;
    }
    this.#total.merge(added);
    this.#count += count;
    return this;
  }

  /** The total, with no number left waiting. */
  #settled(): Total {
    if (this.#waiting.length > 0) {
      addTerms(this.#total, termsOf(this.#waiting));
      this.#waiting = [];
    }
    return this.#total;
  }
}
