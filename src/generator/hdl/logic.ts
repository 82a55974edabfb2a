import { CircuitError, HIGH, LOW, mux, type Signal } from './signal.js';

/** Combines items in a balanced tree, keeping their order. */
export function reduceTree<T>(items: readonly T[], combine: (lower: T, upper: T) => T): T {
  if (items.length === 0) throw new CircuitError('a tree needs at least one leaf');
  if (items.length === 1) return items[0];
  const half = Math.ceil(items.length / 2);
  return combine(reduceTree(items.slice(0, half), combine), reduceTree(items.slice(half), combine));
}

/** The bitwise OR of all signals; low for none. */
export function anyOf(...signals: readonly Signal[]): Signal {
  return signals.length === 0 ? LOW : reduceTree(signals, (a, b) => a.or(b));
}

/** The bitwise AND of all signals; high for none. */
export function allOf(...signals: readonly Signal[]): Signal {
  return signals.length === 0 ? HIGH : reduceTree(signals, (a, b) => a.and(b));
}

/** `choices[index]`, as a tree of multiplexers. An index past the end gives one of the choices. */
export function select(index: Signal, choices: readonly Signal[]): Signal {
  if (choices.length > 2 ** index.width)
    throw new CircuitError(`${index} cannot pick among ${choices.length}`);
  if (choices.length === 1) return choices[0];
  const half = 2 ** (index.width - 1);
  const lower = select(index.dropHigh(1), choices.slice(0, half));
  return choices.length <= half
    ? lower
    : mux(index.msb, select(index.dropHigh(1), choices.slice(half)), lower);
}

/** The value of the first case whose condition is set. */
export function firstOf(
  cases: readonly (readonly [condition: Signal, value: Signal])[],
  otherwise: Signal,
): Signal {
  return cases.reduceRight((rest, [condition, value]) => mux(condition, value, rest), otherwise);
}
