import { InputError, quote } from '../../base/errors.js';
import { decodeNumbers, fitsNumber } from '../formats/bulk.js';
import { type ExactValue, fromInteger } from '../formats/exact-value.js';
import type { Format, ScalarFormat } from '../formats/format.js';
import { scalarFormat } from '../formats/names.js';
import { fromNumber, toNumber } from '../formats/number.js';

/** What callers may pass. */
export type Values = Iterable<number> | Iterable<bigint> | Iterable<number | bigint>;

export type NumberArray =
  | Float64Array
  | Float32Array
  | Int32Array
  | Uint32Array
  | Int16Array
  | Uint16Array
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray;

/** What the kernels take. */
export type Numbers = NumberArray | readonly number[];

/** Checked input: numbers where numbers can hold every term, else exact values. */
export type Terms = { readonly length: number } & (
  | { readonly numbers: Numbers }
  | { readonly numbers?: undefined; readonly exact: readonly ExactValue[] }
);

export function termAt(terms: Terms, index: number): ExactValue {
  return terms.numbers ? fromNumber(terms.numbers[index]) : terms.exact[index];
}

export function isNumbers(values: unknown): values is Numbers {
  if (values instanceof Float64Array) return true;
  if (ArrayBuffer.isView(values)) return typeof (values as NumberArray)[0] === 'number';
  if (!Array.isArray(values)) return false;
  for (let i = 0; i < values.length; i++) if (typeof values[i] !== 'number') return false;
  return true;
}

export function checkLengths(a: number, b: number): void {
  if (a !== b) throw new InputError(`the lengths differ: ${a} and ${b}`);
}

function describe(value: unknown): string {
  if (typeof value === 'string') return `the string ${quote(value)}`;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function checkIterable(values: Iterable<unknown>): void {
  if (typeof values === 'object' && values !== null && Symbol.iterator in values) return;
  throw new InputError(`expected an array or another iterable of numbers, not ${describe(values)}`);
}

export function exactValueOf(value: unknown, place: () => string): ExactValue {
  if (typeof value === 'number') return fromNumber(value);
  if (typeof value === 'bigint') return fromInteger(value);
  throw new InputError(`${place()} is not a number: it is ${describe(value)}`);
}

/** Reads values, or the codes of `format`. Messages count from `firstIndex`. */
export function termsOf(values: Values, format?: string | Format, firstIndex = 0): Terms {
  checkIterable(values);
  const list: ArrayLike<number | bigint> = isList(values) ? values : [...values];
  const { length } = list;
  const scalar = format === undefined ? undefined : scalarFormat(format);
  if (isNumbers(list)) {
    if (!scalar) return { length, numbers: list };
    if (fitsNumber(scalar) && areCodes(list, scalar)) return { length, numbers: decodeNumbers(list, scalar) };
  }
  const read = (index: number): ExactValue =>
    scalar?.decodeExact(list[index]) ??
    exactValueOf(list[index], () => `the value at index ${firstIndex + index}`);
  const numbers = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    const number = toNumber(read(i));
    if (number === undefined) return { length, exact: Array.from({ length }, (_, index) => read(index)) };
    numbers[i] = number;
  }
  return { length, numbers };
}

function isList(values: unknown): values is ArrayLike<number | bigint> {
  return Array.isArray(values) || ArrayBuffer.isView(values);
}

const CHUNK = 1 << 14;

/** As `termsOf`, a piece at a time, so that an iterable of any length needs little memory. */
export function* chunksOf(values: Values, format?: string | Format): Generator<Terms> {
  checkIterable(values);
  if (format === undefined && isNumbers(values)) yield termsOf(values);
  else if (ArrayBuffer.isView(values)) {
    const array = values as NumberArray;
    for (let at = 0; at < array.length; at += CHUNK)
      yield termsOf(array.subarray(at, at + CHUNK), format, at);
  } else {
    let chunk: (number | bigint)[] = [];
    let firstIndex = 0;
    for (const value of values) {
      if (chunk.push(value) < CHUNK) continue;
      yield termsOf(chunk, format, firstIndex);
      firstIndex += CHUNK;
      chunk = [];
    }
    yield termsOf(chunk, format, firstIndex);
  }
}

function areCodes(codes: Numbers, { width }: ScalarFormat): boolean {
  const limit = 2 ** Math.min(width, 53);
  for (let i = 0; i < codes.length; i++) {
    if (!(Number.isInteger(codes[i]) && codes[i] >= 0 && codes[i] < limit)) return false;
  }
  return true;
}
