import type { Circuit } from '../circuit.js';
import type { Signal } from '../signal.js';
import { type DelayModel, delayOf } from './delay-model.js';
import { predecessors } from './loops.js';
import { Network } from './min-cut.js';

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

/** The graph seen from its inputs or from its outputs. Each list is indexed by task. */
interface Direction {
  readonly order: readonly number[];
  /** Tasks whose delay adds to this one's within a stage. */
  readonly chained: number[][];
  /** Tasks that must be a stage away. */
  readonly separated: number[][];
  /** Tasks that cannot be placed before this one is. */
  readonly followers: number[][];
}

const UNPLACED = -1;

/** Assigns each signal to a stage. A loop depends on itself, so it moves only as a whole. */
export class Scheduler {
  /** Every signal but constants and the reset, which all stages have. */
  private readonly tasks: readonly Signal[];
  private readonly index: ReadonlyMap<Signal, number>;
  private readonly delays: readonly number[];
  private readonly forward: Direction;
  private readonly backward: Direction;
  private readonly inputStages = new Map<number, number>();

  constructor(
    readonly circuit: Circuit,
    private readonly model: DelayModel,
    private readonly ports: PortTiming,
  ) {
    this.tasks = circuit.signals.filter(({ op }) => op.kind !== 'constant' && op.kind !== 'reset');
    this.index = new Map(this.tasks.map((signal, task) => [signal, task]));
    this.delays = this.tasks.map((signal) => delayOf(signal, model));
    const lists = (): number[][] => this.tasks.map(() => []);
    const direction = (order: number[]): Direction => ({
      order,
      chained: lists(),
      separated: lists(),
      followers: lists(),
    });
    this.forward = direction([...this.tasks.keys()]);
    this.backward = direction([...this.tasks.keys()].reverse());
    const before = predecessors(circuit);
    for (const [user, signal] of this.tasks.entries()) {
      for (const used of this.tasksOf(before.get(signal) ?? [])) {
        this.forward.followers[used].push(user);
        this.backward.followers[user].push(used);
        if (signal.holdsState) continue;
        const relation = signal.op.kind === 'boundary' ? 'separated' : 'chained';
        this.forward[relation][user].push(used);
        this.backward[relation][used].push(user);
      }
    }
    for (const [name, signal] of Object.entries(circuit.inputs)) {
      for (const task of this.tasksOf([signal])) this.inputStages.set(task, ports.late?.[name] ?? 0);
    }
  }

  /** The fewest stages of registers that meet a period; infinite where no number does. */
  fewestStages(period: number): number {
    const earliest = this.sweep(this.forward, period, this.inputStages);
    if (!earliest) return Number.POSITIVE_INFINITY;
    let stages = Math.max(0, ...this.inputStages.values());
    for (const [name, signal] of Object.entries(this.circuit.outputs)) {
      const [ready = 0] = this.tasksOf([signal]).map((task) => earliest[task]);
      if (ready > 0 && this.ports.immediate?.includes(name)) return Number.POSITIVE_INFINITY;
      stages = Math.max(stages, ready + (this.ports.early?.[name] ?? 0));
    }
    return stages;
  }

  /** The shortest period, no longer than `feasible`, that this many stages can meet. */
  shortestPeriod(stages: number, feasible: number): number {
    let [low, high] = [this.model.register, feasible];
    while (high - low > high / 200) {
      const middle = (low + high) / 2;
      if (this.fewestStages(middle) <= stages) high = middle;
      else low = middle;
    }
    return high;
  }

  /** Places each row of registers at the narrowest cut that leaves the rest feasible. */
  assign(stages: number, period: number): (signal: Signal) => number | undefined {
    const fromTheEnd = new Map<number, number>();
    const wantedUntil = new Int32Array(this.tasks.length);
    for (const [name, signal] of Object.entries(this.circuit.outputs)) {
      const stage = outputStage(this.ports, name, stages);
      for (const task of this.tasksOf([signal])) {
        fromTheEnd.set(task, Math.max(fromTheEnd.get(task) ?? 0, stages - stage));
        wantedUntil[task] = Math.max(wantedUntil[task], stage);
      }
    }
    const latest = (this.sweep(this.backward, period, fromTheEnd) as Int32Array).map((back) => stages - back);
    for (const [task, stage] of this.inputStages) latest[task] = stage;

    const placed = new Int32Array(this.tasks.length).fill(UNPLACED);
    for (let stage = 0; stage <= stages; stage++) {
      const blocked = this.blocked(this.forward, placed, stage, period, this.inputStages);
      const network = new Network();
      const nodes = this.tasks.map((_, task) => {
        if (placed[task] !== UNPLACED || latest[task] <= stage) return network.source;
        return blocked[task] ? network.sink : network.addNode();
      });
      for (const [task, node] of nodes.entries()) {
        const users = this.forward.followers[task].map((user) => nodes[user]);
        if (wantedUntil[task] > stage) users.push(network.sink);
        addRegisterCost(network, node, users, this.tasks[task].width);
      }
      const isInStage = network.cut();
      for (const [task, node] of nodes.entries())
        if (placed[task] === UNPLACED && isInStage(node)) placed[task] = stage;
    }
    return (signal) => this.tasksOf([signal]).map((task) => placed[task])[0];
  }

  private tasksOf(signals: readonly Signal[]): number[] {
    return signals.flatMap((signal) => this.index.get(signal) ?? []);
  }

  /** Fills each stage in turn with all that fits. Undefined when something fits nowhere. */
  private sweep(
    direction: Direction,
    period: number,
    notBefore: ReadonlyMap<number, number>,
  ): Int32Array | undefined {
    const placed = new Int32Array(this.tasks.length).fill(UNPLACED);
    const lastRelease = Math.max(0, ...notBefore.values());
    for (let stage = 0, left = placed.length; left > 0; stage++) {
      const blocked = this.blocked(direction, placed, stage, period, notBefore);
      const before = left;
      for (const task of direction.order) {
        if (placed[task] !== UNPLACED || blocked[task]) continue;
        placed[task] = stage;
        left--;
      }
      if (left === before && stage >= lastRelease) return undefined;
    }
    return placed;
  }

  /** Marks the unplaced tasks that cannot join this stage. */
  private blocked(
    direction: Direction,
    placed: Int32Array,
    stage: number,
    period: number,
    notBefore: ReadonlyMap<number, number>,
  ): Uint8Array {
    // Sums of delays round differently in the two directions.
    const budget = period - this.model.register + 1e-9;
    const finish = new Float64Array(placed.length);
    const pending = [...notBefore].filter(([, release]) => release > stage).map(([task]) => task);
    for (const task of direction.order) {
      if (placed[task] !== UNPLACED) continue;
      for (const other of direction.chained[task]) finish[task] = Math.max(finish[task], finish[other]);
      finish[task] += this.delays[task];
      if (finish[task] > budget || direction.separated[task].some((other) => placed[other] === UNPLACED))
        pending.push(task);
    }
    const blocked = new Uint8Array(placed.length);
    for (const task of pending) {
      if (blocked[task]) continue;
      blocked[task] = 1;
      for (const follower of direction.followers[task]) pending.push(follower);
    }
    return blocked;
  }
}

/** A signal costs its width once if any user is beyond the cut, and no user may precede it. */
function addRegisterCost(network: Network, node: number, users: readonly number[], width: number): void {
  const undecided = users.filter((user) => user !== network.source);
  if (node === network.sink || undecided.length === 0) return;
  const register = network.addNode();
  network.addEdge(node, register, width);
  for (const user of undecided) {
    network.addEdge(register, user, Number.POSITIVE_INFINITY);
    if (user !== network.sink && node !== network.source)
      network.addEdge(user, node, Number.POSITIVE_INFINITY);
  }
}
