import type { PositFormat } from '../../../numbers/formats/posit.js';
import { allOf, concat, LOW, mux, named } from '../../hdl/index.js';
import { atLeastConstant, Bounded } from '../bounded.js';
import { normalize } from '../normalize.js';
import { shiftRight } from '../shift.js';
import { magnitudeGrows } from './mode.js';
import { packFlags, type RoundedCode, type Task } from './task.js';

/**
 * Writes out regime, exponent and fraction, and rounds that bit string wherever the cut falls. A negative
 * two's-complement number needs no negating: its code has the same fraction, under inverted fields.
 */
export function roundToPosit(task: Task, format: PositFormat): RoundedCode {
  const { mode, sign, negative, digits } = task;
  const { width, es, precision } = format;
  const most = task.leadingZeros ?? digits.width - (negative.constantValue === 0n ? 1 : 0);
  const normal = normalize(digits, { keep: precision + 1, leading: negative, most });
  const anyDigit = most === 0 ? digits.any() : normal.kept.msb;
  const isZero = negative.or(anyDigit).not();
  const leading = task.top.minus(new Bounded(normal.distance).within(0, most));
  const least = task.neverUnderflows ? Math.min(leading.max, format.lsb - 1) : leading.min;
  const scale = leading.within(least, leading.max).toSigned(es + 1);

  const regimeBit = scale.msb.xor(negative).not();
  const extraRun = scale.dropHigh(1).dropLow(es).invertIf(scale.msb);
  const fields = concat(
    regimeBit,
    regimeBit.not(),
    scale.low(es).invertIf(negative),
    normal.kept.dropHigh(1),
  );
  const { kept, sticky } = shiftRight(fields, new Bounded(extraRun).toDistance(width - 1), width, regimeBit);
  const cut = { last: kept.bit(1), guard: kept.bit(0), sticky: sticky.or(normal.sticky) };
  // A regime that fills the code means the largest or the smallest posit, never NaR or zero.
  const isExtreme = atLeastConstant(extraRun, BigInt(width - 2));
  const grows = mux(isExtreme, scale.msb, magnitudeGrows(mode, sign, negative, cut));
  named({ isZero, scale, regimeBit, extraRun, isExtreme, grows });

  const isInfinity = task.isInfinity.and(task.isNaN.not());
  const isNaR = task.isNaN.or(task.saturate ? LOW : isInfinity);
  const isBlank = isNaR.or(isZero);
  const truncated = kept.dropLow(1).invertIf(sign.xor(negative)).keepIf(isBlank.not()).as('truncated');
  const body = truncated.add(0, grows.xor(sign).and(isBlank.not()));
  const code = concat(isNaR.or(sign.and(isZero.not())), body);
  const largest = concat(task.infinitySign, task.infinitySign.not().replicate(width - 1)).or(1);
  return {
    result: task.saturate ? mux(isInfinity, largest, code) : code,
    flags: packFlags({
      invalid: task.invalid.or(isInfinity),
      inexact: allOf(isBlank.or(isInfinity).not(), cut.guard.or(cut.sticky)),
    }),
  };
}
