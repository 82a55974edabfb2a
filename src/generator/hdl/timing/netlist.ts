import type { Gate, Target } from '../../targets/target.js';

/** A node of the netlist, which stands for one bit. */
export type Bit = number;

export const ZERO: Bit = 0;
export const ONE: Bit = 1;
export const NONE: Bit = -1;

/** A node's room for inputs. */
export const FAN_IN = 3;

export const isKnown = (bit: Bit): boolean => bit <= ONE;

/** An input of a node, and the delay from it. */
export type Arc = readonly [from: Bit, delay: number];

/**
 * A circuit bit by bit, as far as timing needs it: what each bit depends on, not what it computes.
 * Constants are folded, as synthesis will fold them.
 */
export class Netlist {
  /** `FAN_IN` entries for each node. */
  readonly inputs: Bit[] = [];
  readonly delays: number[] = [];
  /** Set for plain logic, which may share a LUT with its neighbours. */
  readonly packs: boolean[] = [];
  /** The number of the signal that each node belongs to. */
  readonly owners: number[] = [];
  readonly sizes: number[] = [];
  /** Further delay for the users of a node: in its own cycle, and behind one register. */
  readonly lags = new Map<Bit, { readonly direct: number; readonly registered: number }>();
  /** Nodes inside a dedicated cell, whose loads cost no time. */
  readonly chained = new Set<Bit>();
  /** What a register's bit is loaded from. */
  readonly feeds = new Map<Bit, readonly Bit[]>();
  /** The selector of each choice that has a constant on one side. */
  readonly forcedBy = new Map<Bit, Bit>();
  /** Loads inside tables and RAMs, which have no nodes of their own. */
  private readonly hidden = new Map<Bit, number>();
  /** The signal whose nodes are being made. */
  owner = 0;

  constructor(readonly target: Target) {
    this.fixed([]);
    this.fixed([]);
  }

  get count(): number {
    return this.owners.length;
  }

  /** A node whose delays are those of a dedicated cell. With no inputs, it starts a path. */
  fixed(arcs: readonly Arc[], size = 0): Bit {
    const varying = arcs.filter(([from]) => !isKnown(from));
    while (varying.length > FAN_IN) varying.push([this.fixed(varying.splice(-FAN_IN)), 0]);
    for (let i = 0; i < FAN_IN; i++) {
      this.inputs.push(varying[i]?.[0] ?? NONE);
      this.delays.push(varying[i]?.[1] ?? 0);
    }
    return this.finish(false, size);
  }

  not(a: Bit): Bit {
    if (isKnown(a)) return ONE - a;
    // Cells come in both polarities, but an inverter in front of a carry chain takes a LUT.
    return this.target.logic.kind === 'luts' ? this.gate(undefined, a) : a;
  }

  and(a: Bit, b: Bit): Bit {
    if (isKnown(a) || isKnown(b)) return Math.min(a, b) === ZERO ? ZERO : Math.max(a, b);
    return this.gate('and', a, b);
  }

  or(a: Bit, b: Bit): Bit {
    if (isKnown(a) || isKnown(b)) return a === ONE || b === ONE ? ONE : Math.max(a, b);
    return this.gate('and', a, b);
  }

  xor(a: Bit, b: Bit): Bit {
    if (!isKnown(a) && !isKnown(b)) return this.gate('xor', a, b);
    const [known, other] = a < b ? [a, b] : [b, a];
    return known === ONE ? this.not(other) : other;
  }

  mux(select: Bit, set: Bit, clear: Bit): Bit {
    if (isKnown(select)) return select === ONE ? set : clear;
    if (isKnown(set) && isKnown(clear)) return set === clear ? set : select;
    if (!isKnown(set) && !isKnown(clear)) return this.gate('mux', select, set, clear);
    const forced = this.gate('and', select, Math.max(set, clear));
    this.forcedBy.set(forced, select);
    return forced;
  }

  /** How many nodes use each one, among those that the roots depend on. Zero for the rest. */
  loads(roots: readonly Bit[]): Int32Array {
    const loads = new Int32Array(this.count);
    const pending: Bit[] = [];
    const use = (bit: Bit): void => {
      if (!isKnown(bit) && loads[bit]++ === 0) pending.push(bit);
    };
    roots.forEach(use);
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      for (let i = 0; i < FAN_IN; i++) use(this.inputs[FAN_IN * node + i]);
      this.feeds.get(node)?.forEach(use);
    }
    return loads;
  }

  addLoads(bit: Bit, count: number): void {
    this.hidden.set(bit, (this.hidden.get(bit) ?? 0) + count);
  }

  /** The loads in plain gates' inputs: a selector or an exclusive OR takes its input twice. */
  weightedLoads(loads: Int32Array): Int32Array {
    const weighted = loads.slice();
    for (const [node, size] of this.sizes.entries()) {
      if (loads[node] === 0 || size <= this.target.size.and) continue;
      const [first, second, third] = this.inputs.slice(FAN_IN * node, FAN_IN * (node + 1));
      for (const bit of third === NONE ? [first, second] : [first]) if (bit !== NONE) weighted[bit]++;
    }
    for (const [bit, count] of this.hidden) weighted[bit] += count;
    return weighted;
  }

  private gate(gate: Gate | undefined, a: Bit, b = NONE, c = NONE): Bit {
    const { logic, size } = this.target;
    const delay = gate && logic.kind === 'cells' ? logic.delays[gate] : 0;
    this.inputs.push(a, b, c);
    this.delays.push(delay, delay, delay);
    return this.finish(logic.kind === 'luts', gate ? size[gate] : 0);
  }

  private finish(packs: boolean, size: number): Bit {
    this.packs.push(packs);
    this.sizes.push(size);
    return this.owners.push(this.owner) - 1;
  }
}
