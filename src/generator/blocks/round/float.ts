import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import {
  allOf,
  anyOf,
  concat,
  constant,
  currentGoal,
  HIGH,
  LOW,
  mux,
  named,
  type Signal,
} from '../../hdl/index.js';
import { atLeastConstant, Bounded } from '../bounded.js';
import { normalize, normalizeBy } from '../normalize.js';
import { extendWith, type Shortened, shiftRight } from '../shift.js';
import { magnitudeGrows, overflowStaysFinite } from './mode.js';
import { packFlags, type RoundedCode, type Task } from './task.js';

export function roundToFloat(task: Task, format: FloatFormat): RoundedCode {
  const { mode, sign, negative } = task;
  const { precision, exponentBits, fractionBits, maxCode } = format;
  // Tininess is judged after rounding to full precision, which takes a second guard bit.
  const { kept, sticky, field } = place(task, format, precision + (task.neverUnderflows ? 1 : 2));
  const significand = kept.high(precision).invertIf(negative);
  const dropped = kept.dropHigh(precision);
  const isNormal = significand.msb;
  // Without a fraction, it is the exponent that makes a code odd.
  const isOdd = (): Signal => field((value) => value.toBits(1)).and(isNormal);
  const cut = {
    last: fractionBits > 0 ? kept.bit(dropped.width) : isOdd().xor(negative),
    guard: dropped.msb,
    sticky: dropped.dropHigh(1).any().or(sticky),
  };
  const inexact = cut.guard.or(cut.sticky);
  const grows = magnitudeGrows(mode, sign, negative, cut);
  const isZero = anyOf(negative, kept.any(), sticky).not();
  named({ significand, isNormal, inexact, grows, isZero });

  // A carry out of the fraction reaches the next binade, or the infinity, unaided.
  const truncated = concat(
    field((value) => value.toBits(exponentBits)).keepIf(isNormal),
    significand.dropHigh(1),
  ).zeroExtend(format.width);
  // A prefix adder takes its carry last in any case.
  const selects = task.shortPath && currentGoal().target.adders !== 'prefix';
  const rounded = selects ? mux(grows, truncated.add(1), truncated) : truncated.add(0, grows);
  const canOverflow = task.neverOverflows ? LOW : HIGH;
  const carriesToInfinity = format.specials === 'ieee';
  const tooLarge = allOf(
    canOverflow,
    isNormal,
    field((value) => value.atLeast(Number(maxCode >> BigInt(fractionBits)) + 1)),
  );
  const roundsPast = canOverflow.and(
    atLeastConstant(carriesToInfinity ? rounded.dropHigh(1) : rounded, maxCode + 1n),
  );
  const overflow = tooLarge.or(roundsPast);
  const staysFinite = task.saturate ? HIGH : overflowStaysFinite(mode, sign);
  named({ rounded, tooLarge, overflow });

  const finiteSign = format.hasNegativeZero
    ? mux(isZero, task.zeroSign, sign)
    : sign.and(rounded.any().or(overflow));
  const result = encode(format, {
    sign: mux(task.isInfinity, task.infinitySign, finiteSign),
    magnitude: rounded.dropHigh(1),
    isBeyond: anyOf(task.isInfinity, tooLarge, carriesToInfinity ? roundsPast.and(staysFinite) : roundsPast),
    staysFinite: task.saturate ? HIGH : staysFinite.and(task.isInfinity.not()),
    isNaN: task.isNaN,
  });

  const finerCut = { last: cut.guard, guard: dropped.bit(0), sticky };
  const reachesNormal = allOf(
    significand.dropHigh(1).all(),
    cut.guard.xor(negative),
    magnitudeGrows(mode, sign, negative, finerCut),
  );
  const isTiny = task.neverUnderflows ? LOW : isNormal.or(reachesNormal).not();
  const isNumber = task.isNaN.or(task.isInfinity).not();
  const flags = packFlags({
    invalid: anyOf(
      task.invalid,
      format.nanCode === undefined ? task.isNaN : LOW,
      format.infinityCode !== undefined && !task.saturate ? LOW : task.isInfinity.and(task.isNaN.not()),
    ),
    overflow: isNumber.and(overflow),
    underflow: allOf(isNumber, isTiny, inexact),
    inexact: isNumber.and(inexact.or(overflow)),
  });
  return { result, flags };
}

interface Placed extends Shortened {
  /** Something of the exponent field, if the number is normal. A late choice of field picks among the results. */
  field(use: (value: Bounded) => Signal): Signal;
}

/** Moves the leading digit to the top of `keep` bits, or as near as a subnormal gets. */
function place(task: Task, format: FloatFormat, keep: number): Placed {
  const { digits, negative, leadingZeros } = task;
  const headroom = task.top.minus(format.minExponent);
  if (leadingZeros === 0) {
    return {
      ...shiftRight(digits, headroom.negate().toDistance(keep), keep, negative),
      field: (use) => use(headroom.plus(1)),
    };
  }
  // Padding lets one left shift also serve the numbers that start below the normal range.
  const padding = Math.max(0, Math.min(keep, -headroom.min));
  const room = headroom.plus(padding);
  const most = padding + (leadingZeros ?? digits.width - (negative.constantValue === 0n ? 1 : 0));
  const padded = extendWith(digits, negative, digits.width + padding);
  const how = { keep, leading: negative, limit: room.min >= most ? undefined : room.toDistance(most), most };
  const count = task.anticipated && new Bounded(task.anticipated).plus(padding);
  const { kept, sticky, distance, further } = count
    ? normalizeBy(padded, count.toBits(ceilLog2(count.max + 1)), how)
    : { ...normalize(padded, how), further: LOW };
  const field = room.minus(new Bounded(distance).within(0, most));
  return { kept, sticky, field: (use) => mux(further, use(field), use(field.plus(1))) };
}

interface Outcome {
  readonly sign: Signal;
  readonly magnitude: Signal;
  /** Replaces the magnitude: by the largest one where `staysFinite` is set. */
  readonly isBeyond: Signal;
  readonly staysFinite: Signal;
  readonly isNaN: Signal;
}

function encode(format: FloatFormat, outcome: Outcome): Signal {
  const { sign, magnitude, isBeyond, staysFinite } = outcome;
  const { maxCode, infinityCode, nanCode } = format;
  const beyond = mux(staysFinite, maxCode, constant(infinityCode ?? maxCode, magnitude.width));
  const becomesNaN =
    infinityCode === undefined && nanCode !== undefined ? isBeyond.and(staysFinite.not()) : LOW;
  return mux(outcome.isNaN.or(becomesNaN), nanCode ?? 0n, concat(sign, mux(isBeyond, beyond, magnitude)));
}
