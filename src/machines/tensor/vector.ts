/** Decoded vectors, which are all that the elements see of a posit. */
import { bitLength } from '../../numbers/formats/bits.js';
import { type ExactValue, finite, leadingExponent, NAN } from '../../numbers/formats/exact-value.js';
import { flagOf, joinWord, type Mode, splitWord } from './modes.js';

/** ± fraction × 2^(scale − width + 1). The fraction's top bit is set, unless the lane is zero or NaR. */
export interface Lane {
  readonly fraction: bigint;
  readonly scale: number;
  readonly negative: boolean;
  readonly nar: boolean;
}

export const ZERO: Lane = { fraction: 0n, scale: 0, negative: false, nar: false };
export const NAR: Lane = { ...ZERO, nar: true };

export function powerOfTwo(mode: Mode, scale: number, negative = false): Lane {
  return { fraction: 1n << BigInt(mode.width - 1), scale, negative, nar: false };
}

export function lanesOf(vector: bigint, mode: Mode): Lane[] {
  const [scales, flags] = [Number(BigInt.asUintN(32, vector >> 64n)), Number(vector >> 96n)];
  const unused = 32 - mode.scaleBits;
  return splitWord(vector, mode).map((fraction, lane) => ({
    fraction,
    scale: ((scales >> ((lane * mode.width) / 2)) << unused) >> unused,
    negative: ((flags >> flagOf(mode, lane)) & 1) === 1,
    nar: ((flags >> (8 + flagOf(mode, lane))) & 1) === 1,
  }));
}

export function vectorOf(lanes: readonly Lane[], mode: Mode): bigint {
  let [scales, flags] = [0, 0];
  for (const [index, { scale, negative, nar }] of lanes.entries()) {
    scales |= (scale & (2 ** mode.scaleBits - 1)) << ((index * mode.width) / 2);
    flags |= (Number(negative) | (Number(nar) << 8)) << flagOf(mode, index);
  }
  const fractions = lanes.map((lane) => lane.fraction);
  return (BigInt(flags) << 96n) | (BigInt(scales >>> 0) << 64n) | joinWord(fractions, mode);
}

/** A value as a lane: rounded to odd, and held within the posit's range. It rounds as the value would. */
export function toLane(value: ExactValue, mode: Mode): Lane {
  if (value.kind !== 'finite') return NAR;
  const { significand, sign } = value;
  if (significand === 0n) return ZERO;
  const [scale, negative] = [leadingExponent(value), sign === 1];
  const { lsb, msb } = mode.format;
  if (scale >= msb || scale < lsb) return powerOfTwo(mode, scale < lsb ? lsb : msb, negative);
  const excess = BigInt(bitLength(significand) - mode.width);
  const kept = significand >> excess;
  return { fraction: kept << excess === significand ? kept : kept | 1n, scale, negative, nar: false };
}

export function decodeWord(word: bigint, mode: Mode): bigint {
  const lanes = splitWord(word, mode).map((code) => toLane(mode.format.value(code), mode));
  return vectorOf(lanes, mode);
}

/** Rounds each lane to the nearest posit. */
export function encodeVector(vector: bigint, mode: Mode): bigint {
  const hidden = 1n << BigInt(mode.width - 1);
  const codes = lanesOf(vector, mode).map(({ fraction, scale, negative, nar }) => {
    const value = finite(negative ? 1 : 0, fraction && fraction | hidden, scale - mode.width + 1);
    return mode.format.round(nar ? NAN : value).code;
  });
  return joinWord(codes, mode);
}

/** For each divisor d, a signed power of two `factor`, and `scaled` = d × factor in (0.5, 1]. */
export function prescale(vector: bigint, mode: Mode): { scaled: bigint; factor: bigint } {
  const lanes = lanesOf(vector, mode);
  const drop = ({ fraction }: Lane): number => (BigInt.asUintN(mode.width - 1, fraction) === 0n ? 0 : -1);
  const scaled = lanes.map((lane) => ({ ...lane, scale: drop(lane), negative: false }));
  const factor = lanes.map((lane) =>
    lane.fraction === 0n ? NAR : powerOfTwo(mode, drop(lane) - lane.scale, lane.negative),
  );
  return { scaled: vectorOf(scaled, mode), factor: vectorOf(factor, mode) };
}
