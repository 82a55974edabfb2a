import { type Circuit, mapSignals, rewrite, type Signals } from './circuit.js';
import { currentScope, Scope, TOP, within } from './scope.js';
import { matching, Signal, snakeCase } from './signal.js';

/** Visits each signal in nested records and arrays, with its path as a name. */
function eachSignal(value: unknown, path: string, visit: (signal: Signal, name: string) => void): void {
  if (value instanceof Signal) visit(value, path);
  else if (Array.isArray(value) || (value && Object.getPrototypeOf(value) === Object.prototype)) {
    for (const [key, inner] of Object.entries(value as object))
      eachSignal(inner, path ? `${path}_${key}` : key, visit);
  }
}

/** Names signals after the variables that hold them: `named({ sum, carry })`. */
export function named<T extends object>(signals: T): T {
  eachSignal(signals, '', (signal, name) => signal.as(name));
  return signals;
}

/**
 * Builds `body` as a submodule. `inputs` only names its ports: the body may use any signal. Results
 * are named after their keys, and instances with the same structure share one module.
 */
export function block<T>(name: string, inputs: object, body: () => T): T {
  const scope = new Scope(name, currentScope());
  eachSignal(inputs, '', (signal, port) => signal.knownAs(port, scope));
  const results = within(scope, body);
  eachSignal(results, results instanceof Signal || Array.isArray(results) ? 'out' : '', (signal, key) => {
    if (signal.scope.commonWith(scope) !== scope) return;
    signal.name ??= snakeCase(key.replace(/^out(?=_\d|$)/, name));
    signal.knownAs(key, scope);
  });
  return results;
}

/** Places a copy of a finished circuit in a submodule, and returns its outputs. */
export function instantiate(name: string, circuit: Circuit, inputs: Signals): Signals {
  const drivers = new Map<Signal, Signal>();
  for (const [port, signal] of Object.entries(circuit.inputs)) {
    drivers.set(signal, matching(signal, inputs[port], `port ${port}`));
  }
  return block(name, inputs, () => {
    const copies = new Map([[TOP, currentScope()]]);
    const scope = (original: Scope): Scope => {
      const copy =
        copies.get(original) ?? new Scope(original.name, scope(original.parent ?? TOP), original.origin);
      copies.set(original, copy);
      return copy;
    };
    const replace = (copy: Signal): Signal => drivers.get(copy) ?? copy;
    return mapSignals(circuit.outputs, rewrite(circuit, { scope, replace }));
  });
}

/** The names that a signal may go by in the Verilog. */
export function namesOf(signal: Signal): string[] {
  const leaving = [...signal.scope.pathBelow(TOP), TOP].flatMap((scope) => {
    const alias = signal.aliases?.get(scope.origin) ?? signal.name;
    return alias ? [alias, `${scope.name}_${alias}`] : [];
  });
  return signal.name ? [signal.name, ...leaving] : [];
}
