import type { IntegerFormat } from '../../../numbers/formats/integer.js';
import { anyOf, constant, mux, named } from '../../hdl/index.js';
import { extendWith, shiftRight } from '../shift.js';
import { magnitudeGrows } from './mode.js';
import { packFlags, type RoundedCode, type Task } from './task.js';

export function roundToInteger(task: Task, format: IntegerFormat): RoundedCode {
  const { mode, sign, negative, digits, top } = task;
  const { width, maxCode } = format;
  // From this weight on, every non-zero number is out of range, so none needs to start higher.
  const surelyBeyond = width + 1 + (task.leadingZeros ?? digits.width);
  const start = Math.max(0, Math.min(top.max, surelyBeyond));
  const distance = top
    .negate()
    .plus(start)
    .toDistance(start + 3);
  const { kept, sticky } = shiftRight(digits, distance, start + 2, negative);
  const cut = { last: kept.bit(1), guard: kept.bit(0), sticky };
  const whole = extendWith(kept.dropLow(1), negative, Math.max(width, start + 1));

  const grows = magnitudeGrows(mode, sign, negative, cut);
  const lowBits = extendWith(whole.low(width), negative, width + 2);
  const rounded = lowBits.invertIf(sign.xor(negative)).add(0, grows.xor(sign));
  const spill = format.signed ? rounded.high(3).invertIf(rounded.msb) : rounded.high(2);
  const isBeyond = anyOf(task.isInfinity, whole.dropLow(width).invertIf(negative).any(), spill.any());
  named({ grows, rounded, isBeyond });

  const least = constant(format.signed ? maxCode + 1n : 0n, width);
  const bound = mux(mux(task.isInfinity, task.infinitySign, sign), least, maxCode);
  const unfit = isBeyond.or(task.isNaN);
  return {
    result: mux(isBeyond, bound, rounded.low(width)).keepIf(task.isNaN.not()),
    flags: packFlags({ invalid: task.invalid.or(unfit), inexact: unfit.not().and(cut.guard.or(sticky)) }),
  };
}
