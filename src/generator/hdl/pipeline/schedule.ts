import type { Target } from '../../targets/index.js';
import type { Circuit } from '../circuit.js';
import type { Signal } from '../signal.js';
import { Expansion } from '../timing/expand.js';
import { Timer } from '../timing/timer.js';
import { inseparableGroups } from './loops.js';

/** Ports that are not in step with the rest. */
export interface PortTiming {
  /** Inputs that arrive this many cycles after the others. */
  readonly late?: Readonly<Record<string, number>>;
  /** Outputs that leave this many cycles before the others. */
  readonly early?: Readonly<Record<string, number>>;
  /** Outputs in step with the inputs, such as a ready signal. */
  readonly immediate?: readonly string[];
}

export function outputStage(ports: PortTiming, name: string, stages: number): number {
  return ports.immediate?.includes(name) ? 0 : stages - (ports.early?.[name] ?? 0);
}

/** What goes into a stage as a whole: one signal, or a feedback loop. */
export interface Task {
  readonly number: number;
  readonly signals: readonly Signal[];
  /** The tasks whose signals it takes. */
  readonly sources: Task[];
  readonly users: Task[];
  /** It must be in a later stage than its source. */
  readonly isBoundary: boolean;
  /** The stage of an input port. */
  release?: number;
}

/** Each task as early as it can be. */
export interface Earliest {
  readonly stages: Int32Array;
  /** When each is ready within its stage. */
  readonly finishes: Float64Array;
}

/** Finds how few stages a circuit needs for a period. */
export class Scheduler {
  /** In evaluation order. Constants and the reset are none, since all stages have them. */
  readonly tasks: Task[] = [];
  readonly taskOf = new Map<Signal, Task>();
  readonly expansion: Expansion;
  private readonly timer: Timer;
  /** Each task's signals by number, with the state last. */
  private readonly members: number[][] = [];
  private readonly cutsLoop: boolean;

  constructor(
    readonly circuit: Circuit,
    readonly target: Target,
    readonly ports: PortTiming,
    private readonly limit = 0,
  ) {
    this.expansion = new Expansion(circuit, target);
    this.timer = new Timer(this.expansion);
    for (const signals of inseparableGroups(circuit)) {
      if (['constant', 'reset'].includes(signals[0].op.kind)) continue;
      const isBoundary = signals.some(({ op }) => op.kind === 'boundary');
      const task: Task = { number: this.tasks.length, signals, sources: [], users: [], isBoundary };
      this.tasks.push(task);
      for (const signal of signals) this.taskOf.set(signal, task);
      const inOrder = signals.toSorted((a, b) => Number(a.holdsState) - Number(b.holdsState));
      this.members.push(inOrder.map((signal) => this.expansion.index.get(signal) as number));
      for (const source of new Set(
        signals.flatMap(({ operands }) => operands.map((s) => this.taskOf.get(s))),
      )) {
        if (!source || source === task) continue;
        task.sources.push(source);
        source.users.push(task);
      }
    }
    for (const [name, signal] of Object.entries(circuit.inputs)) {
      const task = this.taskOf.get(signal);
      if (task) task.release = ports.late?.[name] ?? 0;
    }
    this.cutsLoop = this.tasks.some(({ isBoundary, signals }) => isBoundary && signals.length > 1);
  }

  /** Puts a task in a stage, after its sources, and gives the period that it needs there. */
  place({ number }: Task, stage: number): number {
    const members = this.members[number];
    for (const signal of members) this.timer.stages[signal] = stage;
    let latest = 0;
    for (const signal of members) latest = Math.max(latest, this.timer.place(signal, stage));
    return latest + this.target.register.overhead;
  }

  /** Takes every task out of its stage. */
  clear(): void {
    this.timer.stages.fill(-1);
  }

  /** A task that needs more than the period has a stage to itself. Undefined where it passes `limit` even so. */
  earliest(period: number): Earliest | undefined {
    if (this.cutsLoop) return undefined;
    const stages = new Int32Array(this.tasks.length);
    const finishes = new Float64Array(this.tasks.length);
    this.clear();
    for (const task of this.tasks) {
      let stage = task.release ?? 0;
      for (const source of task.sources)
        stage = Math.max(stage, stages[source.number] + Number(task.isBoundary));
      let needed = this.place(task, stage);
      if (needed > period) {
        const alone = this.place(task, stage + 1);
        if (alone < needed) [needed, stage] = [alone, stage + 1];
        else this.place(task, stage);
      }
      if (needed > Math.max(period, this.limit)) return undefined;
      stages[task.number] = stage;
      finishes[task.number] = needed;
      // Wiring takes no time of its own, and passes on that of its sources.
      for (const { number } of needed > this.target.register.overhead ? [] : task.sources)
        if (stages[number] === stage)
          finishes[task.number] = Math.max(finishes[task.number], finishes[number]);
    }
    return { stages, finishes };
  }

  /** The fewest stages of registers that meet a period; infinite where no number does. */
  fewestStages(period: number, earliest = this.earliest(period)): number {
    if (!earliest) return Number.POSITIVE_INFINITY;
    let stages = Math.max(0, ...Object.values(this.ports.late ?? {}));
    for (const [name, signal] of Object.entries(this.circuit.outputs)) {
      const ready = earliest.stages[this.taskOf.get(signal)?.number ?? -1] ?? 0;
      if (ready > 0 && this.ports.immediate?.includes(name)) return Number.POSITIVE_INFINITY;
      stages = Math.max(stages, ready + (this.ports.early?.[name] ?? 0));
    }
    return stages;
  }

  /** The period with no register but those that the circuit has. */
  unlimitedPeriod(): number {
    const finishes = this.earliest(Number.POSITIVE_INFINITY)?.finishes ?? [];
    return [...finishes].reduce((most, time) => Math.max(most, time), this.target.register.overhead);
  }

  /** The shortest period, no longer than `feasible`, that this many stages can meet. */
  shortestPeriod(stages: number, feasible: number): number {
    let [low, high] = [feasible / (2 * (stages + 1)), feasible];
    while (high - low > high / 100) {
      const middle = Math.sqrt(low * high);
      if (this.fewestStages(middle) <= stages) high = middle;
      else low = middle;
    }
    return high;
  }

  /** The task that needs the longest period even with a stage to itself. */
  slowestTask(): { task: Task; period: number } {
    return this.tasks
      .map((task) => ({ task, period: this.place(task, this.tasks.length + task.number) }))
      .reduce((slowest, next) => (next.period > slowest.period ? next : slowest));
  }
}
