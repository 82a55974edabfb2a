import type { ModelClock, Outcome } from '../isa/extension.js';
import type { Command } from '../replay/trace.js';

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
