import type { Signal } from '../signal.js';
import { Network } from './min-cut.js';
import { type Earliest, outputStage, type Scheduler, type Task } from './schedule.js';

/** A row whose cheapest cuts keep missing the clock goes where the earliest schedule has it. */
const MOST_TRIES = 8;

/** The stage of each signal, and the flip-flops that this takes. */
export interface Placement {
  stageOf(signal: Signal): number | undefined;
  readonly flipFlops: number;
}

/** Places each row of registers, from the last back, at the narrowest cut that meets the period. */
export function placeRows(scheduler: Scheduler, stages: number, period: number): Placement {
  const rows = new Rows(scheduler, stages, period);
  for (let stage = stages; stage > 0; stage--) rows.fill(stage);
  const stageOf = (signal: Signal): number | undefined =>
    rows.placed[scheduler.taskOf.get(signal)?.number ?? -1];
  return { stageOf, flipFlops: rows.flipFlops };
}

class Rows {
  /** Zero until a task gets a later stage. */
  readonly placed: Int32Array;
  flipFlops = 0;
  private readonly earliest: Earliest;
  /** The last stage in which an output port allows each task to be made. */
  private readonly due = new Map<Task, number>();
  /** The last stage in which an output port wants each signal. */
  private readonly wanted = new Map<Signal, number>();
  private readonly users = new Map<Signal, Task[]>();
  private readonly widths = new Map<Signal, number>();
  private readonly adders = new Map<Task | undefined, Task | undefined>();
  private open: readonly Task[];

  constructor(
    private readonly scheduler: Scheduler,
    stages: number,
    private readonly period: number,
  ) {
    const { circuit, tasks, taskOf, ports, expansion } = scheduler;
    this.earliest = scheduler.earliest(period) as Earliest;
    this.placed = new Int32Array(tasks.length);
    this.open = tasks;
    for (const [name, signal] of Object.entries(circuit.outputs)) {
      const [task, stage] = [taskOf.get(signal), outputStage(ports, name, stages)];
      if (task) this.due.set(task, Math.min(this.due.get(task) ?? stages, stage));
      this.wanted.set(signal, Math.max(this.wanted.get(signal) ?? 0, stage));
    }
    for (const [signal, task] of taskOf) {
      this.widths.set(signal, expansion.flipFlops(signal));
      for (const operand of signal.operands) {
        if (taskOf.get(operand) === task) continue;
        const users = this.users.get(operand) ?? [];
        this.users.set(operand, users);
        users.push(task);
      }
    }
    for (const [product, next] of expansion.fused) this.adders.set(taskOf.get(product), taskOf.get(next));
  }

  /** Decides which of the open tasks are in this stage; the rest are in earlier ones. */
  fill(stage: number): void {
    const needed = this.needed(stage);
    const penalties = new Map<Task, number>();
    let chosen: Task[] = [];
    for (let tries = 1; ; tries++) {
      const isLast = tries > MOST_TRIES;
      const cut = this.narrowestCut(stage, needed, isLast ? needed : this.allowed(stage, needed, penalties));
      chosen = cut.tasks;
      this.scheduler.clear();
      const late = chosen.filter((task) => {
        const excess =
          this.scheduler.place(task, stage) - Math.max(this.period, this.earliest.finishes[task.number]);
        if (excess > 0)
          penalties.set(task, (penalties.get(task) ?? 0) + Math.min(excess, this.period / 8) * tries + 0.01);
        return excess > 0;
      });
      if (late.length > 0 && !isLast) continue;
      this.flipFlops += cut.flipFlops;
      break;
    }
    for (const task of chosen) this.placed[task.number] = stage;
    this.open = this.open.filter((task) => this.placed[task.number] === 0);
  }

  /** What can be no earlier. A multiplier block has room for one register in front of its adder. */
  private needed(stage: number): Set<Task> {
    const isWaitedFor = (task: Task): boolean =>
      this.placed[this.adders.get(task)?.number ?? -1] === stage + 1;
    return new Set(
      this.open.filter((task) => this.earliest.stages[task.number] >= stage || isWaitedFor(task)),
    );
  }

  /** What may be in the stage, by a rough delay for each task that `penalties` correct where it misled. */
  private allowed(stage: number, needed: ReadonlySet<Task>, penalties: ReadonlyMap<Task, number>): Set<Task> {
    const { stages, finishes } = this.earliest;
    const { overhead } = this.scheduler.target.register;
    const allowed = new Set<Task>();
    const tails = new Float64Array(finishes.length);
    for (const task of this.open.toReversed()) {
      const { number, sources, users, release } = task;
      let [start, tail] = [overhead, 0];
      for (const source of sources)
        if (stages[source.number] === stages[number]) start = Math.max(start, finishes[source.number]);
      for (const user of users) {
        if (this.placed[user.number] > 0) continue;
        const follows = allowed.has(user) && !user.isBoundary;
        tail = Math.max(tail, follows ? tails[user.number] : Number.POSITIVE_INFINITY);
      }
      tails[number] = tail + Math.max(0, finishes[number] - start) + (penalties.get(task) ?? 0);
      const isFree = release === undefined && (this.due.get(task) ?? stage) >= stage;
      if (needed.has(task) || (isFree && tails[number] + overhead <= this.period)) allowed.add(task);
    }
    return allowed;
  }

  /** A signal costs its flip-flops once if any user is beyond the cut, and no user may precede it. */
  private narrowestCut(
    stage: number,
    needed: ReadonlySet<Task>,
    allowed: ReadonlySet<Task>,
  ): { tasks: Task[]; flipFlops: number } {
    const network = new Network();
    const { source, sink } = network;
    const nodes = Array.from(this.placed, (at): number => (at > 0 ? sink : source));
    for (const task of allowed) nodes[task.number] = needed.has(task) ? sink : network.addNode();
    let crossing = 0;
    for (const task of this.open) {
      const node = nodes[task.number];
      for (const signal of node === sink ? [] : task.signals) {
        const users = (this.users.get(signal) ?? []).map((user) => nodes[user.number]);
        if ((this.wanted.get(signal) ?? 0) >= stage) users.push(sink);
        const width = this.widths.get(signal) ?? 0;
        if (node === source && users.includes(sink)) crossing += width;
        else addRegisterCost(network, node, users, width);
      }
    }
    const { isBefore, capacity } = network.cut();
    return {
      tasks: this.open.filter(({ number }) => !isBefore(nodes[number])),
      flipFlops: crossing + capacity,
    };
  }
}

function addRegisterCost(network: Network, node: number, users: readonly number[], width: number): void {
  const undecided = users.filter((user) => user !== network.source);
  if (undecided.length === 0) return;
  const register = network.addNode();
  network.addEdge(node, register, width);
  for (const user of undecided) {
    network.addEdge(register, user, Number.POSITIVE_INFINITY);
    if (user !== network.sink && node !== network.source)
      network.addEdge(user, node, Number.POSITIVE_INFINITY);
  }
}
