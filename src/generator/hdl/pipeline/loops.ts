import type { Circuit } from '../circuit.js';
import { block } from '../hierarchy.js';
import { currentScope, type Scope } from '../scope.js';
import type { Signal } from '../signal.js';

const UNBROKEN = new WeakSet<Scope>();

/** A block of logic that no row of registers may cross. */
export function unbroken<T>(name: string, inputs: object, body: () => T): T {
  return block(name, inputs, () => {
    UNBROKEN.add(currentScope());
    return body();
  });
}

/**
 * What must not be in a later stage than this signal: its operands and, for a RAM, its reads, which
 * have to stay in step with its writes.
 */
function predecessors(circuit: Circuit): Map<Signal, Signal[]> {
  const before = new Map(circuit.signals.map((signal) => [signal, [...signal.operands]]));
  for (const signal of circuit.signals)
    if (signal.op.kind === 'read') before.get(signal.operands[0])?.push(signal);
  return before;
}

/** The circuit's feedback loops, each in evaluation order. */
export function feedbackLoops(circuit: Circuit): Signal[][] {
  return components(circuit, predecessors(circuit)).filter((members) => members.length > 1);
}

/** What goes into one stage as a whole: a loop, an unbroken block, or a lone signal. */
export function inseparableGroups(circuit: Circuit): Signal[][] {
  const before = predecessors(circuit);
  for (const signal of circuit.signals.filter(({ scope }) => UNBROKEN.has(scope.origin)))
    for (const operand of signal.operands)
      if (operand.scope === signal.scope && operand.operands.length > 0) before.get(operand)?.push(signal);
  return components(circuit, before);
}

/** The strongly connected components, each in evaluation order and after those that it depends on. */
function components(circuit: Circuit, before: ReadonlyMap<Signal, readonly Signal[]>): Signal[][] {
  const after = new Map(circuit.signals.map((signal): [Signal, Signal[]] => [signal, []]));
  for (const [signal, operands] of before) for (const operand of operands) after.get(operand)?.push(signal);

  // Kosaraju: a search against the edges, in reverse finishing order, stays inside one component.
  const leaders = new Map<Signal, Signal>();
  for (const leader of finishingOrder(circuit.signals, before).reverse()) {
    const pending = [leader];
    for (const signal of pending) {
      if (leaders.has(signal)) continue;
      leaders.set(signal, leader);
      for (const user of after.get(signal) ?? []) pending.push(user);
    }
  }
  const groups = new Map([...leaders.values()].map((leader): [Signal, Signal[]] => [leader, []]));
  for (const signal of circuit.signals) groups.get(leaders.get(signal) as Signal)?.push(signal);
  return [...groups.values()].reverse();
}

function finishingOrder(roots: readonly Signal[], edges: ReadonlyMap<Signal, readonly Signal[]>): Signal[] {
  const finished: Signal[] = [];
  const entered = new Set<Signal>();
  const stack = roots.map((signal): [Signal, boolean] => [signal, false]);
  for (let step = stack.pop(); step; step = stack.pop()) {
    const [signal, leaving] = step;
    if (leaving) finished.push(signal);
    else if (!entered.has(signal)) {
      entered.add(signal);
      stack.push([signal, true]);
      for (const next of edges.get(signal) ?? []) stack.push([next, false]);
    }
  }
  return finished;
}
