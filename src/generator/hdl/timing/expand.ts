import { gateInputs, type Target } from '../../targets/index.js';
import type { Circuit } from '../circuit.js';
import type { Signal } from '../signal.js';
import {
  adder,
  blocksFor,
  choiceDelay,
  comparator,
  inverseOfKnown,
  opaque,
  reduce,
  tableDelay,
  wholeProduct,
} from './cells.js';
import { type Arc, type Bit, isKnown, Netlist, ONE } from './netlist.js';

/** A circuit's netlist, and which part of it each signal is. Signals go by their place in the circuit. */
export class Expansion {
  readonly net: Netlist;
  readonly index: ReadonlyMap<Signal, number>;
  readonly bits = new Map<Signal, readonly Bit[]>();
  /** The nodes that each signal's time is spent in. For state, those are its set-up. */
  readonly spans: [first: Bit, end: Bit][] = [];
  /** Each product in a multiplier block whose adder is in use, and the signal that takes it there. */
  readonly fused = new Map<Signal, Signal>();
  readonly loads: Int32Array;
  private readonly uses = new Map<Signal, number>();
  private readonly products = new Set<Signal>();
  private readonly writes: Bit[] = [];

  constructor(
    readonly circuit: Circuit,
    private readonly target: Target,
  ) {
    const { signals, outputs } = circuit;
    this.net = new Netlist(target);
    this.index = new Map(signals.map((signal, i) => [signal, i]));
    for (const used of [...signals.flatMap(({ operands }) => operands), ...Object.values(outputs)])
      this.uses.set(used, (this.uses.get(used) ?? 0) + 1);
    for (const signal of signals) this.own(signal, () => this.bits.set(signal, this.expand(signal)));
    for (const signal of signals) if (signal.holdsState) this.own(signal, () => this.setUp(signal));
    this.loads = this.net.loads([...Object.values(outputs).flatMap((port) => this.of(port)), ...this.writes]);
  }

  of(signal: Signal): readonly Bit[] {
    return this.bits.get(signal) ?? [];
  }

  /** The flip-flops that a register on this signal would keep after synthesis. */
  flipFlops(signal: Signal): number {
    return new Set(this.of(signal).filter((bit) => this.loads[bit] > 0)).size;
  }

  /** Whether a signal is a product, or a sum that a multiplier block makes. */
  isInBlock(signal: Signal): boolean {
    return signal.op.kind === 'mul' || signal.operands.some((operand) => this.products.has(operand));
  }

  /** The size of the logic and the state. */
  get size(): number {
    return this.net.sizes.reduce((total, size, node) => total + (this.loads[node] > 0 ? size : 0), 0);
  }

  private own(signal: Signal, make: () => void): void {
    const first = this.net.count;
    this.net.owner = this.index.get(signal) as number;
    make();
    this.spans[this.net.owner] = [first, this.net.count];
  }

  private expand(signal: Signal): readonly Bit[] {
    const { net, target } = this;
    const { op, width, operands } = signal;
    const [a, b, c] = operands.map((operand) => this.of(operand));
    const each = (make: (i: number) => Bit): Bit[] => Array.from({ length: width }, (_, i) => make(i));
    const inverse = (word: readonly Bit[]): Bit[] => word.map((bit) => net.not(bit));
    switch (op.kind) {
      case 'constant':
        return Array.from(op.value.toString(2).padStart(width, '0'), Number).reverse().slice(0, width);
      case 'input':
      case 'reset':
        return each(() => net.fixed([]));
      case 'ram':
        return [];
      case 'register':
      case 'boundary':
        return this.launch(signal);
      case 'wire':
        return a;
      case 'slice':
        return a.slice(op.low, op.low + width);
      case 'concat':
        return operands.toReversed().flatMap((part) => this.of(part));
      case 'replicate':
        return each(() => a[0]);
      case 'not':
        return inverse(a);
      case 'and':
      case 'or':
      case 'xor': {
        const gate = op.kind;
        return each((i) => net[gate](a[i], b[i]));
      }
      case 'mux':
        return each((i) => net.mux(a[0], b[i], c[i]));
      case 'any':
        return [reduce(net, a, 'or')];
      case 'all':
        return [reduce(net, a, 'and')];
      case 'parity':
        return [reduce(net, a, 'xor')];
      case 'eq':
        return [
          net.not(
            reduce(
              net,
              a.map((bit, i) => net.xor(bit, b[i])),
              'or',
            ),
          ),
        ];
      case 'add':
        return this.addInBlock(signal) ?? adder(net, a, b, c[0]).slice(0, width);
      case 'sub':
        return adder(net, a, inverseOfKnown(net, b), ONE).slice(0, width);
      case 'lt':
        return [comparator(net, a, b)];
      case 'mul':
        return this.multiply(signal, op.signed);
      case 'rom': {
        // A table that fits one LUT for each bit is plain logic.
        if (a.length <= gateInputs(target) && target.logic.kind === 'luts')
          return each(() =>
            reduce(
              net,
              a.filter((bit) => !isKnown(bit)),
              'or',
            ),
          );
        for (const bit of a) net.addLoads(bit, Math.sqrt(op.table.length));
        const size = (width * op.table.length * target.size.mux) / (target.logic.kind === 'luts' ? 24 : 8);
        return opaque(net, a, tableDelay(target, a.length, width), width, size);
      }
      case 'read': {
        const banks = 2 ** b.length / target.ram.depth;
        for (const [level, bit] of b.entries()) net.addLoads(bit, (width * banks) / 2 ** level);
        const delay =
          target.ram.read + choiceDelay(target, banks) + target.fanOut * Math.log2(width * banks + 1);
        return opaque(
          net,
          b,
          delay,
          width,
          width * Math.max(2, banks) * (target.size.mux + target.size.flipFlop),
        );
      }
      case 'multiplyAdd':
        throw new Error(`${signal} must be lowered before it is timed`);
    }
  }

  /** A register's bits start new paths, but for those that can only ever hold a constant. */
  private launch(signal: Signal): Bit[] {
    const { net, target } = this;
    const [next, , reset] = signal.operands;
    const isPlain = reset === undefined || reset.constantValue === 0n;
    const before = (isPlain && this.bits.get(next)) || [];
    const isM = this.products.has(next) && next.op.kind === 'mul';
    if (isM) this.products.add(signal);
    const made = new Map<Bit, Bit>();
    return Array.from({ length: signal.width }, (_, i) => {
      const from: Bit | undefined = before[i];
      if (from !== undefined && isKnown(from)) return from;
      const bit = made.get(from) ?? net.fixed([], signal.holdsState ? target.size.flipFlop : 0);
      if (from === undefined) return bit;
      made.set(from, bit);
      net.feeds.set(bit, [from]);
      const direct = net.lags.get(from)?.registered;
      if (direct) net.lags.set(bit, { direct, registered: 0 });
      return bit;
    });
  }

  private setUp(state: Signal): void {
    const { net, target } = this;
    if (state.op.kind === 'ram') {
      const arcs = state.operands.flatMap((operand) =>
        this.of(operand).map((bit): Arc => [bit, target.ram.write]),
      );
      for (const bit of state.operands.flatMap((operand) => this.of(operand)))
        net.addLoads(bit, state.op.depth);
      this.writes.push(net.fixed(arcs));
      return;
    }
    const { control, gating } = target.register;
    const [next, ...controls] = state.operands.map((operand) => this.of(operand));
    const varying = controls.flat().filter((bit) => !isKnown(bit));
    const gates = gating * varying.length;
    for (const [i, bit] of this.of(state).entries()) {
      if (isKnown(bit)) continue;
      const data: Arc[] = gates > 0 ? [[next[i], gates]] : [];
      const arcs = [...data, ...varying.map((from): Arc => [from, control + gates])];
      // Where flip-flops have a set or reset pin, synthesis gives it a choice of a constant, and it is slow.
      const selector = net.forcedBy.get(next[i]);
      if (selector !== undefined && gating === 0) arcs.push([selector, control]);
      const size = gates > 0 ? target.size.mux : 0;
      net.feeds.set(bit, arcs.length > 0 ? [net.fixed(arcs, size), next[i]] : [next[i]]);
    }
  }

  private multiply(signal: Signal, signed: boolean): Bit[] {
    const { net, target } = this;
    const [a, b] = signal.operands.map((factor) => this.of(factor));
    if (!target.dsp || blocksFor(target, a.length, b.length, signed) !== 1)
      return wholeProduct(net, a, b, signal.width);
    const { multiply, size, inner } = target.dsp;
    const product = opaque(net, [...a, ...b], multiply, signal.width, size);
    if (!inner) return product;
    this.products.add(signal);
    for (const bit of product)
      net.lags.set(bit, { direct: inner.withoutRegister, registered: inner.afterRegister });
    return product;
  }

  /** The sum, where synthesis finds that a multiplier block's own adder can make it. */
  private addInBlock(sum: Signal): Bit[] | undefined {
    const inner = this.target.dsp?.inner;
    const [first, second, carry] = sum.operands;
    const product = [first, second].find(
      (operand) => this.products.has(operand) && this.uses.get(operand) === 1,
    );
    if (!inner || !product || sum.width > inner.adderBits || carry.constantValue !== 0n) return undefined;
    if (product.op.kind === 'mul') this.fused.set(product, sum);
    else this.fused.set(product.operands[0], product);
    const addend = this.of(product === first ? second : first);
    const last = this.net.fixed([
      ...this.of(product).map((bit): Arc => [bit, 0]),
      ...addend.map((bit): Arc => [bit, inner.add]),
    ]);
    this.net.chained.add(last);
    return this.of(sum.operands[0]).map(() => this.net.fixed([[last, 0]]));
  }
}
