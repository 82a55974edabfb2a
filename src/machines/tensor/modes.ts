import { range } from '../../base/range.js';
import { mask } from '../../numbers/formats/bits.js';
import { scalarFormat } from '../../numbers/formats/names.js';
import type { PositFormat } from '../../numbers/formats/posit.js';

/** One of the four ways to divide the 64-bit datapath. */
export interface Mode {
  /** Its code on a `precision` port, which is also the posit's `es`. */
  readonly code: number;
  readonly format: PositFormat;
  readonly width: number;
  readonly lanes: number;
  /** The bits of a lane's exponent field that count. */
  readonly scaleBits: number;
  readonly quireBits: number;
  /** The top bit of a lane's quire weighs 2^quireTop. */
  readonly quireTop: number;
}

export const MODES: readonly Mode[] = [8, 16, 32, 64].map((width, code) => {
  const format = scalarFormat(`posit${width}es${code}`) as PositFormat;
  const quireBits = width ** 2 / 2;
  const quireTop = quireBits - 1 - 2 * format.msb;
  return { code, format, width, lanes: 64 / width, scaleBits: 4 + 2 * code, quireBits, quireTop };
});

export const WORD_BITS = 64;
/** From bit 0 up: 64 bits of fractions, 32 of exponents, 8 of signs and 8 of NaR flags. */
export const VECTOR_BITS = 112;
export const QUIRE_BITS = 2048;
/** The quire as it travels: its bits, 8 NaR flags, and its precision. */
export const LINK_BITS = QUIRE_BITS + 10;

/** Which of the eight sign or NaR bits is a lane's: that of its top byte. */
export const flagOf = (mode: Mode, lane: number): number => ((lane + 1) << mode.code) - 1;

/** The codes of a word's lanes, lane 0 first. */
export function splitWord(word: bigint, { width, lanes }: Mode): bigint[] {
  return range(lanes).map((lane) => (word >> BigInt(lane * width)) & mask(width));
}

export function joinWord(codes: readonly bigint[], { width }: Mode): bigint {
  return codes.reduceRight((upper, code) => (upper << BigInt(width)) | code, 0n);
}
