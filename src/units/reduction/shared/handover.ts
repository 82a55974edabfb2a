import { block, HIGH, LOW, Register, type Signal } from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';

/** Passes each finished total to a readout that works while the next set accumulates. */
export type Handover = {
  readonly ready: Signal;
  readonly taken: Signal;
  /** The accumulator holds a whole set, and the readout copies it on this edge. */
  readonly hands: Signal;
  /** The cycles of readout, which follow that edge. */
  readonly reading: Signal;
  readonly step: Signal;
  readonly lastStep: Signal;
};

/** A set of `steps` beats or more finds the readout free. A shorter one waits in the accumulator until it is. */
export function handover(valid: Signal, last: Signal, steps: number): Handover {
  return block('handover', { valid, last }, () => {
    const waiting = new Register('waiting', 1, 0);
    const reading = new Register('reading', 1, 0);
    const step = new Register('step', Math.max(1, ceilLog2(steps)));
    // The readout is idle, or in its last step.
    const free = steps > 1 ? new Register('free', 1, 1) : HIGH;
    const hands = waiting.and(free);
    const blocked = steps > 1 ? waiting.and(free.not()) : LOW;
    const taken = valid.and(blocked.not());
    waiting.next(taken.and(last).or(blocked));
    reading.next(hands.or(free.not()));
    step.next(step.add(1).keepIf(free.not()));
    if (free instanceof Register) free.next(free.and(waiting.not()).or(free.not().and(step.eq(steps - 2))));
    return { ready: blocked.not(), taken, hands, reading, step, lastStep: reading.and(free) };
  });
}
