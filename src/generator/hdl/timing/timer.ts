import type { Expansion } from './expand.js';
import { type Bit, FAN_IN, NONE } from './netlist.js';

/**
 * Arrival times within stages. On an FPGA it packs gates into LUTs as it goes, the fastest way for each
 * bit, so a signal's delay depends on what shares its stage.
 */
export class Timer {
  /** The stage of each signal. Whatever comes from another stage comes from a register. */
  readonly stages: Int32Array;
  readonly arrivals: Float64Array;
  private readonly inputs: Int32Array;
  private readonly owners: Int32Array;
  /** What a node's users wait beyond its arrival, and beyond its register's clock. */
  private readonly direct: Float64Array;
  private readonly registered: Float64Array;
  private readonly pins: readonly number[];
  /** The inputs of each node's LUT, ended by `NONE` where they are few. */
  private readonly cuts: Int32Array;
  private readonly leaves: Int32Array;
  private readonly times: Float64Array;

  constructor(private readonly expansion: Expansion) {
    const { net, loads, spans } = expansion;
    const { logic, fanOut, register } = net.target;
    this.stages = new Int32Array(spans.length);
    this.arrivals = new Float64Array(net.count);
    this.inputs = Int32Array.from(net.inputs);
    this.owners = Int32Array.from(net.owners);
    this.registered = Float64Array.from(loads, (count) => fanOut * Math.log2(Math.max(1, count)));
    for (const node of net.chained) this.registered[node] = 0;
    this.direct = this.registered.slice();
    if (register.perLoad) {
      for (const [node, count] of net.weightedLoads(loads).entries()) {
        this.registered[node] = register.perLoad * count;
        if (this.inputs[FAN_IN * node] === NONE) this.direct[node] = this.registered[node];
      }
    }
    for (const [node, lag] of net.lags) {
      this.direct[node] += lag.direct;
      this.registered[node] += lag.registered;
    }
    this.pins = logic.kind === 'luts' ? logic.pins : [];
    this.cuts = new Int32Array(net.count * this.pins.length);
    this.leaves = new Int32Array(this.pins.length);
    this.times = new Float64Array(this.pins.length);
  }

  /** Puts a signal in a stage, after its operands, and gives the time at which its last bit is ready. */
  place(signal: number, stage: number): number {
    const { net, loads, spans } = this.expansion;
    this.stages[signal] = stage;
    let latest = 0;
    for (let node = spans[signal][0], end = spans[signal][1]; node < end; node++) {
      if (loads[node] === 0 || this.inputs[FAN_IN * node] === NONE) continue;
      this.arrivals[node] = net.packs[node] ? this.throughLut(node, stage) : this.throughCell(node, stage);
      latest = Math.max(latest, this.arrivals[node]);
    }
    return latest;
  }

  /** How long before the latest output each node could be ready, for one stage of cells. */
  slacks(): Float64Array {
    const { net, loads } = this.expansion;
    const latest = this.arrivals.reduce((most, time) => Math.max(most, time), 0);
    const required = new Float64Array(net.count).fill(latest);
    for (let node = net.count - 1; node >= 0; node--) {
      for (let at = FAN_IN * node; loads[node] > 0 && at < FAN_IN * (node + 1); at++) {
        const from = this.inputs[at];
        if (from !== NONE)
          required[from] = Math.min(required[from], required[node] - net.delays[at] - this.direct[from]);
      }
    }
    return required.map((time, node) => time - this.arrivals[node]);
  }

  private timeOf(node: Bit, stage: number): number {
    return this.stages[this.owners[node]] === stage
      ? this.arrivals[node] + this.direct[node]
      : this.registered[node];
  }

  private throughCell(node: Bit, stage: number): number {
    const { delays } = this.expansion.net;
    let latest = Number.NEGATIVE_INFINITY;
    for (let at = FAN_IN * node; at < FAN_IN * (node + 1) && this.inputs[at] !== NONE; at++)
      latest = Math.max(latest, this.timeOf(this.inputs[at], stage) + delays[at]);
    return latest;
  }

  /** Tries each way to take the logic of a node's inputs into its own LUT. */
  private throughLut(node: Bit, stage: number): number {
    const { packs } = this.expansion.net;
    const room = this.pins.length;
    let absorbable = 0;
    for (let i = 0; i < FAN_IN; i++) {
      const from = this.inputs[FAN_IN * node + i];
      if (from !== NONE && packs[from] && this.stages[this.owners[from]] === stage) absorbable |= 1 << i;
    }
    let [best, fewest] = [Number.POSITIVE_INFINITY, room + 1];
    for (let absorbed = absorbable; ; absorbed = (absorbed - 1) & absorbable) {
      const count = this.gather(node, absorbed);
      const time = count > room ? Number.POSITIVE_INFINITY : this.lutDelay(count, stage);
      if (count <= room && (time < best || (time === best && count < fewest))) {
        best = time;
        fewest = count;
        for (let i = 0; i < room; i++) this.cuts[room * node + i] = i < count ? this.leaves[i] : NONE;
      }
      if (absorbed === 0) return best;
    }
  }

  /** Fills `leaves` with a LUT's inputs, and counts them; too many gives one more than fit. */
  private gather(node: Bit, absorbed: number): number {
    const { leaves, cuts, inputs } = this;
    const room = leaves.length;
    let count = 0;
    for (let i = 0; i < FAN_IN && inputs[FAN_IN * node + i] !== NONE; i++) {
      const from = inputs[FAN_IN * node + i];
      const opens = absorbed & (1 << i);
      for (let j = 0; j < (opens ? room : 1); j++) {
        const leaf = opens ? cuts[room * from + j] : from;
        if (leaf === NONE) break;
        let seen = 0;
        while (seen < count && leaves[seen] !== leaf) seen++;
        if (seen < count) continue;
        if (count === room) return room + 1;
        leaves[count++] = leaf;
      }
    }
    return count;
  }

  /** The latest input takes the fastest pin. */
  private lutDelay(count: number, stage: number): number {
    const { times, pins } = this;
    for (let i = 0; i < count; i++) {
      const time = this.timeOf(this.leaves[i], stage);
      let at = i;
      for (; at > 0 && times[at - 1] < time; at--) times[at] = times[at - 1];
      times[at] = time;
    }
    let latest = Number.NEGATIVE_INFINITY;
    for (let i = 0; i < count; i++) latest = Math.max(latest, times[i] + pins[i]);
    return latest;
  }
}
