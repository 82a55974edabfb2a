import type { DecimalValue } from '../formats/decimal.js';
import { InputError } from '../formats/errors.js';
import { type ExactValue, exactProduct, fromInteger } from '../formats/exact-value.js';
import type { Format } from '../formats/format.js';
import { scalarFormat } from '../formats/names.js';
import { fromNumber } from '../formats/number.js';
import { checkedDecimal, decimalProduct } from './decimals.js';
import { type RoundOptions, resultAsNumber, targetOf } from './options.js';
import { decodeState, encodeState } from './state.js';
import { Total } from './total.js';

export type Values = Iterable<number> | Iterable<bigint> | Iterable<number | bigint>;

function exactValues(values: Values): ExactValue[] {
  return Array.from(values as Iterable<number | bigint>, (value, index) => {
    if (typeof value === 'number') return fromNumber(value);
    if (typeof value === 'bigint') return fromInteger(value);
    throw new InputError(`the value at index ${index} is not a number`);
  });
}

function decodeAll(codes: Values, format: string | Format): ExactValue[] {
  const scalar = scalarFormat(format);
  return Array.from(codes as Iterable<number | bigint>, (code) => scalar.decodeExact(code));
}

/** A running total that is exact at every moment. A call that throws leaves it unchanged. */
export class Accumulator {
  #total = new Total();
  #count = 0;

  /** Restores what `toBytes` saved, on any machine and in any later version. */
  static fromBytes(bytes: Uint8Array): Accumulator {
    const { total, count } = decodeState(bytes);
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
    return this.addAll([value]);
  }

  addAll(values: Values): this {
    for (const value of exactValues(values)) this.addExact(value);
    return this;
  }

  addProducts(a: Values, b: Values): this {
    return this.#addPairs(exactValues(a), exactValues(b));
  }

  addCodes(codes: Values, format: string | Format): this {
    for (const value of decodeAll(codes, format)) this.addExact(value);
    return this;
  }

  /** Adds products of codes. Where a format is undefined, that operand holds values. */
  addCodeProducts(
    a: Values,
    aFormat: string | Format | undefined,
    b: Values,
    bFormat: string | Format | undefined,
  ): this {
    return this.#addPairs(
      aFormat ? decodeAll(a, aFormat) : exactValues(a),
      bFormat ? decodeAll(b, bFormat) : exactValues(b),
    );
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
    this.#total.merge(other.#total);
    this.#count += other.#count;
    return this;
  }

  round(options?: RoundOptions): number {
    return resultAsNumber(this.roundToCode(options), targetOf(options).format);
  }

  roundToCode(options?: RoundOptions): bigint {
    return this.result(options).code;
  }

  /** @internal The rounded total, and whether that is the total itself. */
  result(options?: RoundOptions): { code: bigint; exact: boolean } {
    const { format, mode, saturate } = targetOf(options);
    const { code, flags } = format.roundChecked(this.#total.value(mode, format.precision), mode, saturate);
    return { code, exact: flags === 0 };
  }

  toBytes(): Uint8Array {
    return encodeState({ total: this.#total, count: this.#count });
  }

  #addPairs(a: ExactValue[], b: ExactValue[]): this {
    if (a.length !== b.length) throw new InputError(`the lengths differ: ${a.length} and ${b.length}`);
    for (let i = 0; i < a.length; i++) this.addExact(exactProduct(a[i], b[i]));
    return this;
  }
}
