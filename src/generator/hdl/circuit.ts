import type { Scope } from './scope.js';
import { CircuitError, Signal } from './signal.js';

/** Signals by name. */
export type Signals = Readonly<Record<string, Signal>>;

/** The graph behind some outputs. Logic that no output needs is not part of it. */
export class Circuit {
  /** Each signal after its operands, except that registers and RAMs need not follow theirs. */
  readonly signals: readonly Signal[];

  /** `RESET` is an input like any other, and the clock is implied. */
  constructor(
    readonly inputs: Signals,
    readonly outputs: Signals,
  ) {
    const declared = new Set(Object.values(inputs));
    this.signals = inEvaluationOrder(reachable([...declared, ...Object.values(outputs)]));
    for (const signal of this.signals) {
      const { kind } = signal.op;
      if (kind === 'input' && !declared.has(signal))
        throw new CircuitError(`${signal} is not a declared input`);
      if ((signal.holdsState || kind === 'wire') && signal.operands.length === 0) {
        throw new CircuitError(`${signal} is never driven`, signal);
      }
    }
  }

  get registerBits(): number {
    return this.signals.reduce(
      (bits, signal) => bits + (signal.op.kind === 'register' ? signal.width : 0),
      0,
    );
  }

  get ramBits(): number {
    return this.signals.reduce((bits, { op, width }) => bits + (op.kind === 'ram' ? op.depth * width : 0), 0);
  }
}

function reachable(roots: readonly Signal[]): Set<Signal> {
  const found = new Set(roots);
  for (const signal of found) for (const operand of signal.operands) found.add(operand);
  return found;
}

/** Source order, but for signals that a `Wire` needs early. */
function inEvaluationOrder(signals: ReadonlySet<Signal>): Signal[] {
  const ordered = new Set<Signal>();
  const open = new Set<Signal>();
  const visit = (signal: Signal): void => {
    if (ordered.has(signal)) return;
    if (open.has(signal)) {
      const names = [...open].flatMap((member) => member.name ?? []);
      throw new CircuitError(`a combinational loop runs through ${names.join(', ')}`, signal);
    }
    open.add(signal);
    if (!signal.holdsState) signal.operands.forEach(visit);
    open.delete(signal);
    ordered.add(signal);
  };
  [...signals].sort((a, b) => a.serial - b.serial).forEach(visit);
  return [...ordered];
}

export interface Rewrite {
  /** Chooses what stands for a signal, given its plain copy. */
  replace?(copy: Signal, original: Signal): Signal;
  /** Changes the copied operands of a signal. */
  connect?(operands: Signal[], original: Signal): Signal[];
  scope?(original: Scope): Scope;
}

/** Copies a circuit's graph with changes, and returns what stands for each original. Inputs are shared. */
export function rewrite(circuit: Circuit, changes: Rewrite): (original: Signal) => Signal {
  const images = new Map<Signal, Signal>();
  const imageOf = (original: Signal): Signal => images.get(original) ?? original;
  const operandsOf = (original: Signal): Signal[] => {
    const operands = original.operands.map(imageOf);
    return changes.connect?.(operands, original) ?? operands;
  };
  const state = new Map<Signal, Signal>();
  for (const original of circuit.signals) {
    let copy = original;
    if (original.operands.length > 0) {
      const operands = original.holdsState ? [] : operandsOf(original);
      copy = new Signal(
        original.op,
        original.width,
        operands,
        changes.scope?.(original.scope) ?? original.scope,
      );
      copy.name = original.name;
      copy.stage = original.stage;
      copy.aliases = original.aliases;
      if (original.holdsState) state.set(original, copy);
    }
    images.set(original, changes.replace?.(copy, original) ?? copy);
  }
  for (const [original, copy] of state) copy.operands = operandsOf(original);
  return imageOf;
}

export function mapSignals<K extends string>(
  signals: Readonly<Record<K, Signal>>,
  change: (signal: Signal, name: K) => Signal,
): Record<K, Signal> {
  const entries = Object.entries<Signal>(signals).map(([name, signal]) => [name, change(signal, name as K)]);
  return Object.fromEntries(entries);
}

/** The circuit with changes made to it. */
export function transform(circuit: Circuit, changes: Rewrite): Circuit {
  return new Circuit(circuit.inputs, mapSignals(circuit.outputs, rewrite(circuit, changes)));
}
