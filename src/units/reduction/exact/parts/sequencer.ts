import { block, constant, HIGH, mux, Register, type Signal } from '../../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../../numbers/formats/bits.js';

export interface Schedule {
  /** Cycles for each term. */
  readonly interval: number;
  /** Further cycles between a set's last term and its readout. */
  readonly pause: number;
  /** Cycles of readout, one for each segment that is read. */
  readonly steps: number;
  /** A reset starts a readout that gives no result, which clears a RAM. */
  readonly sweepsAfterReset: boolean;
}

/** Takes terms at a fixed pace, and after each set counts through its readout. */
export type Sequencer = {
  readonly ready: Signal;
  readonly taken: Signal;
  readonly reading: Signal;
  readonly step: Signal;
  readonly lastStep: Signal;
  /** The last step of a readout that gives a result. */
  readonly finished: Signal;
};

/**
 * Unless `free` says otherwise it never looks at the data, so `in_ready` does not depend on the datapath
 * and the pipeliner may cut that anywhere.
 */
export function sequencer(valid: Signal, last: Signal, schedule: Schedule, free: Signal = HIGH): Sequencer {
  const { interval, pause, steps, sweepsAfterReset } = schedule;
  return block('sequencer', { valid, last, free }, () => {
    const closing = new Register('closing', 1, Number(sweepsAfterReset));
    const rest = interval + pause > 1 ? new Register('rest', ceilLog2(interval + pause), 0) : undefined;
    const rested = rest?.isZero() ?? HIGH;
    const idle = rested.and(free).as('idle');
    const ready = idle.and(closing.not());
    const taken = ready.and(valid);
    rest?.next(
      mux(
        rested,
        mux(last, constant(interval + pause - 1, rest.width), interval - 1).keepIf(taken),
        rest.sub(1),
      ),
    );

    const reading = idle.and(closing);
    const step = new Register('step', Math.max(1, ceilLog2(steps)), 0);
    const lastStep = reading.and(step.eq(steps - 1));
    step.next(step.add(1).keepIf(lastStep.not()), reading);
    closing.next(taken.and(last), taken.or(lastStep));
    const used = sweepsAfterReset ? new Register('used', 1, 0).next(HIGH, taken) : HIGH;
    return { ready, taken, reading, step, lastStep, finished: lastStep.and(used) };
  });
}
