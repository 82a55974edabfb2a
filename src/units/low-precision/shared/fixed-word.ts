import type { Signal } from '../../../generator/hdl/index.js';
import type { FormatKind } from '../../../generator/kit/definition/options.js';
import { type Formats, productLsb, productWidth } from '../../../generator/kit/definition/pairs.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { type ExactValue, fromInteger, NAN } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';

/** An accumulator word that software can load and store. */
export interface FixedWord {
  /** All its bits, the flag included. */
  readonly width: number;
  /** The weight of the number's lowest bit. */
  readonly lsb: number;
  /** Bit 0 is a sticky error flag, and the two's-complement number lies above it. */
  readonly flagged: boolean;
}

export const WIDEST_WORD = 2048;

/** Enough for about 4,000 of the largest products. */
const GUARD_BITS = 12;

export const NARROW: FormatKind<ScalarFormat> = {
  description: 'an integer, float or posit format of up to 16 bits, such as int8, e4m3, posit8es1 or fp16',
  accepts: (format): format is ScalarFormat =>
    ['integer', 'float', 'posit'].includes(format.family) &&
    format.width <= 16 &&
    2 * (format.msb - format.lsb) < WIDEST_WORD / 2,
};

/** The shortest word, in a power of two of bits, that has the guard bits for these products. */
export function usualWord(formats: Formats): FixedWord {
  const flagged = formats.some(({ family }) => family !== 'integer');
  const width = 2 ** ceilLog2(productWidth(formats) + GUARD_BITS + Number(flagged));
  return { width, lsb: productLsb(formats), flagged };
}

export function wordPhrase({ width, lsb, flagged }: FixedWord): string {
  const number = `two's complement in units of 2^${lsb}`;
  return flagged
    ? `${width} bits: an error flag in bit 0 and above it ${number}`
    : `${width} bits of ${number}`;
}

/** A word's number, in its own units. */
export function numberOf({ width, flagged }: FixedWord, code: bigint): bigint {
  return BigInt.asIntN(width, code) >> BigInt(flagged);
}

export function wordOf({ width, flagged }: FixedWord, number: bigint, flag = false): bigint {
  return BigInt.asUintN(width, flagged ? (number << 1n) | BigInt(flag) : number);
}

export const isFlagged = (word: FixedWord, code: bigint): boolean => word.flagged && (code & 1n) === 1n;

export function valueOfWord(word: FixedWord, code: bigint): ExactValue {
  return isFlagged(word, code) ? NAN : fromInteger(numberOf(word, code), word.lsb);
}

export function fieldsOf({ flagged }: FixedWord, bits: Signal): { number: Signal; flag: Signal } {
  return { number: bits.dropLow(Number(flagged)), flag: bits.low(Number(flagged)).zeroExtend(1) };
}
