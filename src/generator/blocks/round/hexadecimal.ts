import type { HexadecimalFormat } from '../../../numbers/formats/hexadecimal.js';
import { allOf, anyOf, concat, mux, named } from '../../hdl/index.js';
import { Bounded } from '../bounded.js';
import { normalize } from '../normalize.js';
import { negateIf, shiftRight } from '../shift.js';
import { roundsAway } from './mode.js';
import { packFlags, type RoundedCode, type Task } from './task.js';

const EXPONENT_BITS = 7;

/** Normalises to a bit, and then steps back to the boundary of a digit. */
export function roundToHexadecimal(task: Task, format: HexadecimalFormat): RoundedCode {
  const { mode, sign, negative, digits } = task;
  const { precision } = format;
  const normal = normalize(digits, { keep: precision + 1, leading: negative });
  const whole = negateIf(concat(negative, normal.kept, normal.sticky), negative);
  // Only a negative power of two grows by a bit as it is negated.
  const magnitude = concat(whole.high(2).any(), whole.dropHigh(2));
  const isZero = magnitude.msb.not();

  // The leading bit's place above the lowest that a fraction at the least exponent can start with.
  const place = task.top
    .minus(new Bounded(normal.distance))
    .plus(new Bounded(whole.msb))
    .minus(format.lsb + precision - 4);
  const isTiny = place.atLeast(0).not();
  const placeBits = place.toBits(EXPONENT_BITS + 2);
  const back = Bounded.mux(
    isTiny,
    new Bounded(place.negate().plus(3).toDistance(magnitude.width)),
    new Bounded(placeBits.low(2).not()),
  );
  const { kept, sticky } = shiftRight(magnitude, back.bits, precision + 1);
  const inexact = kept.bit(0).or(sticky);
  const grows = roundsAway(mode, sign, { last: kept.bit(1), guard: kept.bit(0), sticky });
  const field = placeBits.dropLow(2).keepIf(isTiny.or(isZero).not());
  const rounded = concat(field, kept.dropLow(1)).zeroExtend(format.width).add(0, grows);
  // A carry out of the fraction raises the exponent, and leaves a leading digit of one.
  const carries = kept.dropLow(1).all().and(grows);
  const overflow = rounded.msb.or(place.atLeast(4 * 2 ** EXPONENT_BITS).and(isZero.not()));
  named({ magnitude, isZero, isTiny, inexact, grows, rounded, carries, overflow });

  const finite = rounded.dropHigh(1).or(carries.padLow(precision - 4).zeroExtend(format.width - 1));
  const result = concat(
    mux(task.isInfinity, task.infinitySign, mux(isZero, task.zeroSign, sign)),
    mux(task.isInfinity.or(overflow), format.maxCode, finite),
  );
  const isNumber = task.isNaN.or(task.isInfinity).not();
  const flags = packFlags({
    invalid: anyOf(task.invalid, isNumber.not()),
    overflow: isNumber.and(overflow),
    underflow: allOf(isNumber, isTiny, inexact),
    inexact: isNumber.and(inexact.or(overflow)),
  });
  return { result: result.keepIf(task.isNaN.not()), flags };
}
