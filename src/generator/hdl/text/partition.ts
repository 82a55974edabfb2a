import type { Circuit } from '../circuit.js';
import { type Scope, TOP } from '../scope.js';
import type { Signal } from '../signal.js';

/** The share of a flat graph that one scope holds. */
export interface Part {
  readonly scope: Scope;
  readonly signals: Signal[];
  readonly children: Part[];
  readonly inputs: Set<Signal>;
  readonly outputs: Set<Signal>;
  clocked: boolean;
}

/** Recovers the hierarchy: a signal is a port of each scope whose edge it crosses. */
export function partition(circuit: Circuit): Part {
  const parts = new Map<Scope, Part>();
  const partOf = (scope: Scope): Part => {
    const known = parts.get(scope);
    if (known) return known;
    const part: Part = {
      scope,
      signals: [],
      children: [],
      inputs: new Set(),
      outputs: new Set(),
      clocked: false,
    };
    parts.set(scope, part);
    if (scope.parent) partOf(scope.parent).children.push(part);
    return part;
  };
  const route = (signal: Signal, user: Scope): void => {
    if (signal.scope === user || signal.constantValue !== undefined) return;
    const common = signal.scope.commonWith(user);
    for (const scope of signal.scope.pathBelow(common)) partOf(scope).outputs.add(signal);
    for (const scope of user.pathBelow(common)) partOf(scope).inputs.add(signal);
  };
  for (const signal of circuit.signals) {
    if (signal.operands.length === 0) continue;
    partOf(signal.scope).signals.push(signal);
    for (const operand of signal.operands) route(operand, signal.scope);
    if (signal.holdsState)
      for (const scope of [...signal.scope.pathBelow(TOP), TOP]) partOf(scope).clocked = true;
  }
  for (const signal of Object.values(circuit.outputs)) route(signal, TOP);
  return partOf(TOP);
}
