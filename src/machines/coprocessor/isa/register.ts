// A number as both coprocessors hold it: a header, and a mantissa in 64-bit chunks after a hidden one.
import { mask, trailingZeros } from '../../../numbers/formats/bits.js';
import {
  type ExactValue,
  finite,
  infinity,
  isZero,
  leadingExponent,
  NAN,
} from '../../../numbers/formats/exact-value.js';
import { overflowStaysFinite, type RoundingMode } from '../../../numbers/formats/rounding.js';
import type { Bound } from '../../../numbers/precision/bounds.js';

export const CHUNK = 64;
export const LONGEST_MANTISSA = 512;
export const EXPONENT_BITS = 18;
export const MOST_EXPONENT = 2 ** (EXPONENT_BITS - 1) - 1;
export const LEAST_EXPONENT = -MOST_EXPONENT - 1;

/** The lowest bit of each field above the exponent. Only the ends of an interval have `open`. */
export const HEADER = {
  length: 18,
  zero: 21,
  infinite: 22,
  quiet: 23,
  signalling: 24,
  sign: 25,
  open: 26,
} as const;

export interface NumberWord {
  readonly header: number;
  /** Most significant first. Those past the header's length read as zero in arithmetic. */
  readonly chunks: readonly bigint[];
}

export function chunksInUse({ header, chunks }: NumberWord): number {
  return Math.min(chunks.length, ((header >> HEADER.length) & 7) + 1);
}

export function boundOf(word: NumberWord): Bound {
  const has = (flag: keyof typeof HEADER): boolean => ((word.header >> HEADER[flag]) & 1) === 1;
  const [sign, open] = [has('sign') ? 1 : 0, has('open')] as const;
  if (has('quiet') || has('signalling')) return { value: NAN, open };
  if (has('infinite')) return { value: infinity(sign), open };
  if (has('zero')) return { value: finite(sign, 0n, 0), open };
  const count = chunksInUse(word);
  const significand = word.chunks.slice(0, count).reduce((sum, chunk) => (sum << 64n) | chunk, 1n);
  const exponent = (word.header << (32 - EXPONENT_BITS)) >> (32 - EXPONENT_BITS);
  return { value: finite(sign, significand, exponent - CHUNK * count), open };
}

/** The one word that stands for a value which fits: as few chunks as hold it, and zeros elsewhere. */
export function wordOf(value: ExactValue, bits: number, open = false): NumberWord {
  const chunks = new Array<bigint>(bits / CHUNK).fill(0n);
  if (value.kind === 'nan') return { header: 1 << HEADER.quiet, chunks };
  const flags = (value.sign << HEADER.sign) | (Number(open) << HEADER.open);
  if (value.kind === 'infinity') return { header: flags | (1 << HEADER.infinite), chunks };
  if (isZero(value)) return { header: flags | (1 << HEADER.zero), chunks };
  const exponent = leadingExponent(value);
  const used = exponent - value.exponent - trailingZeros(value.significand);
  const length = Math.max(0, Math.ceil(used / CHUNK) - 1);
  const mantissa = value.significand << BigInt(bits - exponent + value.exponent);
  return {
    header: flags | (length << HEADER.length) | (exponent & (2 ** EXPONENT_BITS - 1)),
    chunks: chunks.map((_, i) => BigInt.asUintN(CHUNK, mantissa >> BigInt(bits - CHUNK * (i + 1)))),
  };
}

/** Brings a rounded value into the exponent's range. Directed modes stay on their side of it. */
export function intoRange(value: ExactValue, mode: RoundingMode, fractionBits: number): ExactValue {
  if (value.kind !== 'finite' || isZero(value)) return value;
  const [{ sign }, exponent] = [value, leadingExponent(value)];
  if (exponent < LEAST_EXPONENT)
    return finite(sign, mode === (sign ? 'rdn' : 'rup') ? 1n : 0n, LEAST_EXPONENT);
  if (exponent <= MOST_EXPONENT) return value;
  if (!overflowStaysFinite(sign, mode)) return infinity(sign);
  return finite(sign, mask(fractionBits + 1), MOST_EXPONENT - fractionBits);
}

/** Enough decimal digits to tell the word from its neighbours. */
export function digitsOf(word: NumberWord): number {
  return Math.ceil((CHUNK * chunksInUse(word) + 1) * Math.log10(2)) + 1;
}

/** Half, float and double, by the letter in their mnemonics. */
export const IEEE_SIZES = [
  { letter: 'h', bits: 16, exponentBits: 5 },
  { letter: 'f', bits: 32, exponentBits: 8 },
  { letter: 'd', bits: 64, exponentBits: 11 },
] as const;

/** A field of a word: lowest bit, and width. */
export type Span = readonly [low: number, width: number];

export function readSpan(word: number | bigint, [low, width]: Span): number {
  return Number(BigInt.asUintN(width, BigInt(word) >> BigInt(low)));
}

export function writeSpan(word: number, [low, width]: Span, value: bigint): number {
  return (word & ~((2 ** width - 1) << low)) | (Number(BigInt.asUintN(width, value)) << low);
}
