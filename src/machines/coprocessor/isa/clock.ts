import type { Command } from '../replay/trace.js';
import type { Outcome } from './extension.js';

/** Keeps the time of a core that hands instructions to a coprocessor. */
export interface Clock {
  /** Those that the core has spent. */
  readonly cycles: number;
  /** The core runs an instruction of its own. */
  tick(): void;
  /** The core waits until the coprocessor takes an instruction, which does what `outcome` says. */
  offload(command: Command, outcome: Outcome): void;
  /** The core waits until the coprocessor has finished. */
  drain(): void;
}

/** A clock that works from the model alone. */
export interface ModelClock extends Clock {
  /** The cycles in which the coprocessor has an unfinished instruction. */
  readonly busy: number;
}

/** Each instruction starts when the one before it is over. */
export class SerialClock implements ModelClock {
  cycles = 0;
  busy = 0;

  tick(): void {
    this.cycles++;
  }

  offload(_: Command, { cycles }: Outcome): void {
    this.cycles += cycles;
    this.busy += cycles;
  }

  drain(): void {}
}
