import { isMode, type Mode, roundedAdd } from '../../../generator/blocks/index.js';
import {
  block,
  concat,
  constant,
  delay,
  mux,
  Register,
  type Signal,
  Wire,
} from '../../../generator/hdl/index.js';
import type { SetTracker } from '../../../generator/kit/circuit/sets.js';
import { pipelined } from '../../../generator/lower/pipelined.js';
import { exactSum } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { RoundingMode } from '../../../numbers/formats/rounding.js';
import { queued } from './queue.js';

/** Values in sets, at most one in each cycle. Unlike a `Flow`, they cannot be held back. */
export type Beats = {
  readonly valid: Signal;
  readonly value: Signal;
  readonly last: Signal;
};

/** The zero that changes no sum: −0, but +0 when rounding down. */
export function neutralZero(format: ScalarFormat, mode: Mode): Signal {
  const minusZero = constant(format.round(exactSum([])).code, format.width);
  return minusZero.keepIf(isMode(mode, 'rdn').not());
}

/** Joins consecutive values, with no delay. An odd one at a set's end is lone, and gets `partner`, or else anything. */
export function inPairs(
  { valid, value, last }: Beats,
  partner?: Signal,
): Beats & { readonly isLone: Signal } {
  const isHolding = new Register('is_holding', 1, 0);
  isHolding.next(isHolding.or(last).not(), valid);
  const held = new Register('held', value.width).next(value, valid);
  const pair = concat(partner ? mux(isHolding, held, partner) : held, value);
  return { valid: valid.and(isHolding.or(last)), value: pair, last, isLone: isHolding.not() };
}

/** An ordinary rounded adder, pipelined. */
export interface Adder {
  readonly format: ScalarFormat;
  readonly mode: RoundingMode;
  readonly stages: number;
}

/** From this depth on, an adder can spare a stage for the multiplexers that feed it. */
const DEEP = 8;

/**
 * Adds the two halves of each value. In a loop, a pipeline's first and last stretches of logic would share a cycle
 * with the choice of operands, so a deep one gives that choice a cycle of its own.
 */
export function addHalves(pair: Signal, { format, mode, stages }: Adder, isInLoop = false): Signal {
  const edge = Number(isInLoop && stages >= DEEP);
  const { sum } = pipelined(
    'adder',
    { pair: delay(pair.as('pair'), edge) },
    { stages: stages - 2 * edge },
    ({ pair }) => {
      const [b, a] = pair.split(format.width);
      return { sum: roundedAdd(a, b, { input: format, mode }).result };
    },
  );
  return delay(sum, edge);
}

export function addPairs({ valid, value, last }: Beats, adder: Adder, isInLoop = false): Beats {
  return {
    valid: delay(valid, adder.stages, { resetValue: 0 }),
    value: addHalves(value, adder, isInLoop),
    last: delay(last, adder.stages),
  };
}

/**
 * Adds each set's values from left to right. Within a set the adder waits for its own result, which it
 * takes straight from its output; a new set starts at once.
 */
export function accumulate(
  beats: Beats,
  adder: Adder,
  queueDepth: number,
): { valid: Signal; value: Signal; overflows: Signal } {
  return block('accumulating_adder', { ...beats }, () => {
    const canIssue = new Wire('can_issue', 1);
    const soFar = new Wire('so_far', beats.value.width);
    const { head: next, overflows } = queued('waiting', beats, queueDepth, canIssue);
    const issues = next.valid.and(canIssue).as('issues');
    const sum = addPairs({ valid: issues, value: concat(soFar, next.value), last: next.last }, adder, true);

    const returns = sum.valid.and(sum.last.not()).as('returns');
    const isAtHand = new Register('is_at_hand', 1, 1);
    const partial = new Register(
      'partial',
      beats.value.width,
      neutralZero(adder.format, adder.mode).constantValue,
    );
    canIssue.drive(isAtHand.or(returns));
    soFar.drive(mux(returns, sum.value, partial));
    isAtHand.next(mux(issues, next.last, canIssue));
    partial.next(mux(issues, neutralZero(adder.format, adder.mode), soFar));
    return { valid: sum.valid.and(sum.last), value: sum.value, overflows };
  });
}

/** A whole rounded adder in a one-cycle loop. Gives the set's total so far. */
export function roundedLoop(addend: Signal, set: SetTracker, format: ScalarFormat, mode: Mode): Signal {
  const total = new Register('total', format.width);
  const soFar = mux(set.first, neutralZero(format, mode), total);
  return total.next(roundedAdd(soFar, addend, { input: format, mode }).result, set.taken);
}
