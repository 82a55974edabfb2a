import { Circuit, mapSignals, rewrite, transform } from '../circuit.js';
import { namesOf } from '../hierarchy.js';
import { RESET, Signal } from '../signal.js';

/**
 * Marks where a published design has a row of registers. The pipeliner puts one there when the
 * requested latency is enough for all such marks, and ignores them otherwise.
 */
export function stageBoundary<K extends string>(signals: Readonly<Record<K, Signal>>): Record<K, Signal> {
  return mapSignals(signals, (signal, name) =>
    signal.constantValue === undefined
      ? new Signal({ kind: 'boundary', firm: false }, signal.width, [signal.as(name)])
      : signal,
  );
}

/** The same signal, which the pipeliner must register before it is used. */
export function registered(signal: Signal): Signal {
  if (signal.constantValue !== undefined) return signal;
  return new Signal({ kind: 'boundary', firm: true }, signal.width, [signal], signal.scope);
}

export function withoutWishes(circuit: Circuit): Circuit {
  const isWish = ({ op }: Signal): boolean => op.kind === 'boundary' && !op.firm;
  if (!circuit.signals.some(isWish)) return circuit;
  return transform(circuit, { replace: (copy) => (isWish(copy) ? copy.operands[0] : copy) });
}

/** Registers the signals that have these names in the Verilog. */
export function withCuts(circuit: Circuit, cuts: readonly string[]): Circuit {
  if (cuts.length === 0) return circuit;
  const isCut = (signal: Signal): boolean => namesOf(signal).some((name) => cuts.includes(name));
  return transform(circuit, { replace: (copy, original) => (isCut(original) ? registered(copy) : copy) });
}

/** Registers every port but the reset and those named. */
export function withPortRegisters(circuit: Circuit, except: readonly (string | undefined)[]): Circuit {
  const ports = Object.entries(circuit.inputs).filter(
    ([name, port]) => port !== RESET && !except.includes(name),
  );
  const inputs = new Set(ports.map(([, port]) => port));
  const imageOf = rewrite(circuit, { replace: (copy) => (inputs.has(copy) ? registered(copy) : copy) });
  const outputs = mapSignals(circuit.outputs, (signal, name) =>
    except.includes(name) ? imageOf(signal) : registered(imageOf(signal)),
  );
  return new Circuit(circuit.inputs, outputs);
}
