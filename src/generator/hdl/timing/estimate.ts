import type { Target } from '../../targets/index.js';
import type { Circuit } from '../circuit.js';
import type { Signal } from '../signal.js';
import { Expansion } from './expand.js';
import { Timer } from './timer.js';

/** The paths of a circuit as it stands, by a target's delays. Times are in nanoseconds. */
export class Estimate {
  /** The shortest clock period, with a register just outside each port. */
  readonly period: number;
  private readonly expansion: Expansion;
  private readonly timer: Timer;

  constructor(
    private readonly circuit: Circuit,
    private readonly target: Target,
  ) {
    this.expansion = new Expansion(circuit, target);
    this.timer = new Timer(this.expansion);
    this.period = this.longest(circuit.signals, 0) + target.register.overhead;
  }

  get size(): number {
    return this.expansion.size;
  }

  /** The period of some signals alone, such as a feedback loop, in evaluation order. */
  periodOf(signals: readonly Signal[]): number {
    this.timer.stages.fill(0);
    return this.longest(signals, 1) + this.target.register.overhead;
  }

  /** The longest delays from these input ports to a register or an output, and to these output ports. */
  portDelays(inputs: readonly Signal[], outputs: readonly Signal[]): { input: number; output: number } {
    const { expansion, timer, circuit } = this;
    const sources = circuit.signals.filter((signal) => signal.holdsState || signal.operands.length === 0);
    const startAt = (signals: readonly Signal[], time: number): void => {
      for (const signal of signals) for (const bit of expansion.of(signal)) timer.arrivals[bit] = time;
    };
    startAt(sources, Number.NEGATIVE_INFINITY);
    startAt(inputs, 0);
    const input = this.longest(circuit.signals, 0);
    startAt(sources, 0);
    this.longest(circuit.signals, 0);
    const bits = outputs.flatMap((port) => expansion.of(port));
    return { input, output: bits.reduce((latest, bit) => Math.max(latest, timer.arrivals[bit]), 0) };
  }

  /** How much later each of these signals could be without lengthening the period. For cells only. */
  slackOf(signals: readonly Signal[]): number[] {
    this.longest(this.circuit.signals, 0);
    const slacks = this.timer.slacks();
    return signals.map((signal) =>
      this.expansion.of(signal).reduce((least, bit) => Math.min(least, slacks[bit]), this.period),
    );
  }

  private longest(signals: readonly Signal[], stage: number): number {
    const numberOf = (signal: Signal): number => this.expansion.index.get(signal) as number;
    for (const signal of signals) this.timer.stages[numberOf(signal)] = stage;
    const inOrder = [...signals.filter((s) => !s.holdsState), ...signals.filter((s) => s.holdsState)];
    return inOrder.reduce((latest, signal) => Math.max(latest, this.timer.place(numberOf(signal), stage)), 0);
  }
}
