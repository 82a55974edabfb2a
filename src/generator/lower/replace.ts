import { within } from '../hdl/scope.js';
import { Signal } from '../hdl/signal.js';

/** Builds what stands for an operation in that operation's scope, and under its names. */
export function inPlaceOf(operation: Signal, build: (operation: Signal) => Signal): Signal {
  return within(operation.scope, () => {
    const lowered = build(operation);
    if (operation.name === undefined) return lowered;
    const named = new Signal({ kind: 'wire' }, lowered.width, [lowered]);
    named.name = operation.name;
    named.aliases = operation.aliases;
    return named;
  });
}
