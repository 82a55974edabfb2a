/** Rounding where subnormal results become zero, so that the last place never depends on the exponent. */
import type { FloatFormat } from '../../../numbers/formats/float.js';
import { allOf, anyOf, concat, HIGH, LOW, mux, named, type Signal } from '../../hdl/index.js';
import { atLeastConstant, Bounded } from '../bounded.js';
import { normalize, normalizeBy } from '../normalize.js';
import { isMode, type Mode, magnitudeGrows } from './mode.js';
import { type Outcome, packFloat } from './pack.js';
import type { RoundedCode, Task } from './task.js';

export function roundAndFlush(task: Task, format: FloatFormat): RoundedCode {
  const { mode, sign, negative, digits, anticipated } = task;
  const most = task.leadingZeros ?? digits.width - (negative.constantValue === 0n ? 1 : 0);
  const how = { keep: format.precision + 1, leading: negative, most };
  const { kept, sticky, distance, further } = anticipated
    ? normalizeBy(digits, anticipated, how)
    : { ...normalize(digits, how), further: LOW };
  const cut = { last: kept.bit(1), guard: kept.bit(0), sticky };
  const grows = magnitudeGrows(mode, sign, negative, cut);
  const truncated = kept.dropLow(1).invertIf(negative);
  const sum = concat(LOW, truncated.dropHigh(1)).add(0, grows);
  named({ truncated, grows });
  const [carried, inexact] = [sum.msb, cut.guard.or(sticky)];
  const rounded = {
    sign,
    fraction: sum.dropHigh(1),
    isZero: truncated.msb.not(),
    grew: grows.and(inexact),
    inexact,
    top: task.top.minus(new Bounded(distance).within(0, most)),
    isAllOnes: mux(grows, truncated.dropHigh(1).xor(1).all(), truncated.dropHigh(1).all()),
    carried,
    byMove: (use: (places: number) => Signal) => mux(further, use(1), use(0)),
  };
  return packFloat(outcomeOf(rounded, mode, format, task.neverOverflows), task, format);
}

/** A number that was rounded to a format's precision, as if its exponents had no end. */
export interface Unranged {
  readonly sign: Signal;
  readonly fraction: Signal;
  /** Said of the fraction, by whoever can tell soonest. */
  readonly isAllOnes: Signal;
  readonly isZero: Signal;
  /** Rounding reached the next power of two, which leaves the fraction zero. */
  readonly carried: Signal;
  /** Rounding went away from zero. */
  readonly grew: Signal;
  readonly inexact: Signal;
  /** The weight of the leading digit, before its last move. */
  readonly top: Bounded;
  /** That move is known late, so it picks among the results of `use` for each number of places down. */
  byMove(use: (places: number) => Signal): Signal;
}

export function outcomeOf(value: Unranged, mode: Mode, format: FloatFormat, neverOverflows = false): Outcome {
  const { sign, fraction, isZero, carried, grew, top, byMove } = value;
  const { exponentBits, fractionBits, maxCode, minExponent, msb } = format;
  // The carry comes last of all, and the fraction does not wait for it.
  const startsAt = (weight: number): Signal =>
    byMove((places) => top.atLeast(weight + places)).and(isZero.not());
  const reaches = (weight: number): Signal => startsAt(weight).or(carried.and(startsAt(weight - 1)));
  const fieldAfter = (carry: number): Signal =>
    byMove((places) => top.plus(format.bias + carry - places).toBits(exponentBits)).keepIf(
      startsAt(minExponent - carry),
    );
  const field = mux(carried, fieldAfter(1), fieldAfter(0));
  const isNormal = reaches(minExponent);
  // A subnormal has one digit fewer, so the last number below the normal range can round up into it.
  const isOutward = mux(sign, isMode(mode, 'rdn'), isMode(mode, 'rup'));
  const isNearest = isMode(mode, 'rtz', 'rdn', 'rup', 'rod').not();
  const isJustBelow = startsAt(minExponent - 1).and(startsAt(minExponent).not());
  const isLifted = allOf(isJustBelow, value.isAllOnes, isOutward.or(isNearest.and(grew.not())));
  const canOverflow = neverOverflows ? LOW : HIGH;
  const passesLast = startsAt(msb).and(atLeastConstant(fraction, BigInt.asUintN(fractionBits, maxCode) + 1n));
  const overflow = canOverflow.and(reaches(msb + 1).or(passesLast));
  named({ field, isNormal, isLifted, overflow });
  return {
    sign,
    magnitude: concat(field.or(isLifted.zeroExtend(exponentBits)), fraction.keepIf(startsAt(minExponent))),
    isZero,
    hasMagnitude: () => isNormal.or(isLifted),
    overflow,
    isBeyond: (staysFinite) =>
      format.specials === 'ieee'
        ? canOverflow.and(startsAt(msb + 1)).or(overflow.and(staysFinite))
        : overflow,
    isTiny: isNormal.not(),
    inexact: anyOf(value.inexact, isNormal.or(isZero).not()),
  };
}
