import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import { allOf, anyOf, concat, currentGoal, HIGH, LOW, mux, named, type Signal } from '../../hdl/index.js';
import { atLeastConstant, Bounded } from '../bounded.js';
import { normalize, normalizeBy } from '../normalize.js';
import { extendWith, type Shortened, shiftRight } from '../shift.js';
import { magnitudeGrows } from './mode.js';
import { packFloat } from './pack.js';
import type { RoundedCode, Task } from './task.js';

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
  named({ rounded, tooLarge, overflow });

  const finerCut = { last: cut.guard, guard: dropped.bit(0), sticky };
  const reachesNormal = allOf(
    significand.dropHigh(1).all(),
    cut.guard.xor(negative),
    magnitudeGrows(mode, sign, negative, finerCut),
  );
  const outcome = {
    sign,
    magnitude: rounded.dropHigh(1),
    isZero,
    hasMagnitude: () => rounded.any(),
    overflow,
    isBeyond: (staysFinite: Signal) =>
      tooLarge.or(carriesToInfinity ? roundsPast.and(staysFinite) : roundsPast),
    isTiny: task.neverUnderflows ? LOW : isNormal.or(reachesNormal).not(),
    inexact,
  };
  return packFloat(outcome, task, format);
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
