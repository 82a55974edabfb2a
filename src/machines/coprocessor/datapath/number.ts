import type { Flow } from '../../../generator/blocks/flow.js';
import { lowOnes, shiftRight } from '../../../generator/blocks/index.js';
import { isMode, overflowStaysFinite } from '../../../generator/blocks/round/mode.js';
import {
  anyOf,
  concat,
  constant,
  firstOf,
  HIGH,
  LOW,
  mux,
  type Signal,
  select,
} from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { MODE_CODES, type RoundingMode } from '../../../numbers/formats/rounding.js';
import { CHUNK, EXPONENT_BITS, HEADER, LEAST_EXPONENT, MOST_EXPONENT } from '../isa/register.js';

/** Signed, with room for a product and for the distance between two exponents. */
export const WIDE_EXPONENT = EXPONENT_BITS + 3;
/** Holds any count of bits in a number or in its memory format, and a sign. */
export const SIZE_BITS = 11;

export interface Flags {
  readonly sign: Signal;
  /** It overrules `infinite`, which overrules `zero`. */
  readonly nan: Signal;
  readonly infinite: Signal;
  readonly zero: Signal;
  /** An end of an interval that is not part of it. Rounding sets it where it moves a value. */
  readonly open: Signal;
}

/** ±1.fraction × 2^exponent, unless a flag is set. */
export interface Float extends Flags {
  readonly exponent: Signal;
  readonly fraction: Signal;
  /** The guard and sticky bits. */
  readonly tail: Signal;
}

/** Numbers that go through a pipeline in step, such as the ends of an interval. Stages pass `rest` along. */
export type Batch<Lane, Rest> = Flow<{ readonly lanes: readonly Lane[]; readonly rest: Rest }>;

/** A number, and what later stages need to know about it. */
export interface Lane<How> {
  readonly value: Float;
  readonly how: How;
}

export interface Pair<How> {
  readonly a: Float;
  readonly b: Float;
  readonly how: How;
}

/** A stage that does the same to each lane. */
export function eachLane<A, B, R>(
  batch: Batch<A, R>,
  name: string,
  compute: (lane: A, rest: R, index: number) => B,
): Batch<B, R> {
  return batch.stage(name, ({ lanes, rest }) => ({
    lanes: lanes.map((lane, i) => compute(lane, rest, i)),
    rest,
  }));
}

export const NO_TAIL = constant(0, 2);

export const modeCode = (mode: RoundingMode): Signal => constant(MODE_CODES[mode], 3);
export const wide = (unsigned: Signal): Signal => unsigned.zeroExtend(WIDE_EXPONENT);
export const isRegular = ({ nan, infinite, zero }: Flags): Signal => anyOf(nan, infinite, zero).not();
export const negated = (value: Float): Float => ({ ...value, sign: value.sign.not() });
export const closed = (value: Float): Float => ({ ...value, open: LOW });

export function zeroOf(bits: number): Float {
  const flags = { sign: LOW, nan: LOW, infinite: LOW, zero: HIGH, open: LOW };
  return { ...flags, exponent: constant(0, WIDE_EXPONENT), fraction: constant(0, bits), tail: NO_TAIL };
}

/** `width` bits, of which the top `count` are set. */
export function topOnes(count: Signal, width: number): Signal {
  return shiftRight(constant(-1, width), count.resize(Math.min(count.width, ceilLog2(width + 1)))).kept.not();
}

/** 2^(size − 1) − 1. */
export function biasOf(exponentSize: Signal): Signal {
  return wide(lowOnes(exponentSize, EXPONENT_BITS).dropLow(1));
}

/** Most significant first. */
export function chunksOf(fraction: Signal, size: number): Signal[] {
  return fraction.split(size).toReversed();
}

export function chunkAt(fraction: Signal, size: number, index: Signal): Signal {
  return select(index, chunksOf(fraction, size));
}

/** The number of the last chunk that is not zero in any of the fractions, or 0. */
export function lastChunk(fractions: readonly Signal[], size: number): Signal {
  const used = chunksOf(fractions[0], size).map((_, i) =>
    anyOf(...fractions.map((each) => chunksOf(each, size)[i].any())),
  );
  const width = Math.max(1, ceilLog2(used.length));
  return firstOf(
    used.map((isUsed, i) => [isUsed, constant(i, width)] as const).toReversed(),
    constant(0, width),
  );
}

/** A register's word: its header above its mantissa of `bits` bits. */
export function unpackWord(word: Signal, bits: number): Float {
  const header = word.dropLow(bits);
  const nan = header.bit(HEADER.quiet).or(header.bit(HEADER.signalling));
  const infinite = header.bit(HEADER.infinite).and(nan.not());
  const zero = header.bit(HEADER.zero).and(nan.or(infinite).not());
  const flags = {
    sign: header.bit(HEADER.sign),
    nan,
    infinite,
    zero,
    open: header.width > HEADER.open ? header.msb : LOW,
  };
  const [length, regular] = [header.slice(HEADER.length + 2, HEADER.length), isRegular(flags)];
  const fraction = concat(
    ...chunksOf(word.low(bits), CHUNK).map((chunk, i) => chunk.keepIf(regular.and(length.ge(i)))),
  );
  return { ...flags, exponent: header.low(EXPONENT_BITS).signExtend(WIDE_EXPONENT), fraction, tail: NO_TAIL };
}

/** The word of a rounded number in range, without the `open` bit on top. */
export function packWord(value: Float): Signal {
  const { sign, nan, infinite, zero, exponent } = value;
  const [regular, isNumber] = [isRegular(value), nan.not()];
  const fraction = value.fraction.keepIf(regular);
  const flags = concat(
    sign.and(isNumber),
    LOW,
    nan,
    infinite.and(isNumber),
    zero.and(nan.or(infinite).not()),
  );
  return concat(
    flags,
    lastChunk([fraction], CHUNK).zeroExtend(3),
    exponent.low(EXPONENT_BITS).keepIf(regular),
    fraction,
  );
}

/** Brings a rounded number into a register's range. Directed modes stay on their side of it. */
export function intoRange(
  value: Float,
  mode: Signal = modeCode('rne'),
  precision: Signal = constant(0, SIZE_BITS),
): Float {
  const { sign, exponent, fraction } = value;
  const outside = isRegular(value).and(
    exponent
      .dropLow(EXPONENT_BITS - 1)
      .invertIf(exponent.msb)
      .any(),
  );
  const [over, under] = [outside.and(exponent.msb.not()), outside.and(exponent.msb)];
  const grows = mux(sign, isMode(mode, 'rdn'), isMode(mode, 'rup'));
  const limit = mux(exponent.msb, constant(LEAST_EXPONENT, WIDE_EXPONENT), MOST_EXPONENT);
  return {
    ...value,
    infinite: value.infinite.or(over.and(overflowStaysFinite(mode, sign).not())),
    zero: value.zero.or(under.and(grows.not())),
    open: value.open.or(outside),
    exponent: mux(outside, limit, exponent),
    fraction: mux(outside, topOnes(precision, fraction.width).keepIf(over), fraction),
  };
}
