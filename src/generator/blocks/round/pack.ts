import type { FloatFormat } from '../../../numbers/formats/float.js';
import { allOf, anyOf, concat, constant, HIGH, LOW, mux, type Signal } from '../../hdl/index.js';
import type { Specials } from '../specials.js';
import { type Mode, overflowStaysFinite } from './mode.js';
import { packFlags, type RoundedCode } from './task.js';

/** A float's rounded magnitude, and what rounding found. */
export interface Outcome {
  readonly sign: Signal;
  /** The code without its sign. */
  readonly magnitude: Signal;
  /** The exact value is zero. */
  readonly isZero: Signal;
  /** The magnitude is not zero. It is asked only where the format has no −0. */
  hasMagnitude(): Signal;
  readonly overflow: Signal;
  /** Where the magnitude must be replaced. An overflow need not be, if it has become the code that it gets. */
  isBeyond(staysFinite: Signal): Signal;
  readonly isTiny: Signal;
  readonly inexact: Signal;
}

/** The code and the flags, with overflows and special values in place. */
export function packFloat(
  outcome: Outcome,
  task: Specials & { readonly mode: Mode; readonly saturate?: boolean },
  format: FloatFormat,
): RoundedCode {
  const { sign, magnitude, overflow, inexact } = outcome;
  const { maxCode, infinityCode, nanCode } = format;
  const stops = task.saturate ? HIGH : overflowStaysFinite(task.mode, sign);
  const finiteSign = format.hasNegativeZero
    ? mux(outcome.isZero, task.zeroSign, sign)
    : sign.and(outcome.hasMagnitude().or(overflow));
  const isBeyond = task.isInfinity.or(outcome.isBeyond(stops));
  const staysFinite = task.saturate ? HIGH : stops.and(task.isInfinity.not());
  const beyond = mux(staysFinite, maxCode, constant(infinityCode ?? maxCode, magnitude.width));
  const becomesNaN =
    infinityCode === undefined && nanCode !== undefined ? isBeyond.and(staysFinite.not()) : LOW;
  const code = concat(mux(task.isInfinity, task.infinitySign, finiteSign), mux(isBeyond, beyond, magnitude));
  const isNumber = task.isNaN.or(task.isInfinity).not();
  const flags = packFlags({
    invalid: anyOf(
      task.invalid,
      nanCode === undefined ? task.isNaN : LOW,
      infinityCode !== undefined && !task.saturate ? LOW : task.isInfinity.and(task.isNaN.not()),
    ),
    overflow: isNumber.and(overflow),
    underflow: allOf(isNumber, outcome.isTiny, inexact),
    inexact: isNumber.and(inexact.or(overflow)),
  });
  return { result: mux(task.isNaN.or(becomesNaN), nanCode ?? 0n, code), flags };
}
