import { Circuit, mapSignals, type Signals } from '../circuit.js';
import { instantiate } from '../hierarchy.js';
import { TOP, within } from '../scope.js';
import { CircuitError, HIGH, input, RESET, Signal } from '../signal.js';
import { DELAY_MODELS } from './delay-model.js';
import { pipeline } from './pipeline.js';

/**
 * Marks where a published design has a row of registers. The pipeliner puts one there when the
 * requested latency is enough for all such marks, and ignores them otherwise.
 */
export function stageBoundary<K extends string>(signals: Readonly<Record<K, Signal>>): Record<K, Signal> {
  return mapSignals(signals, (signal, name) =>
    signal.constantValue === undefined
      ? new Signal({ kind: 'boundary' }, signal.width, [signal.as(name)])
      : signal,
  );
}

export interface Staging {
  readonly stages: number;
  /** Freezes the pipeline while it is clear. */
  readonly enable?: Signal;
  /** Results that are valid bits, which a reset clears. */
  readonly valid?: readonly string[];
}

/**
 * A submodule with a fixed number of balanced stages, for a design whose controller counts on that
 * depth or stalls it. The body may use only the signals that it is handed.
 */
export function pipelined<I extends string, O extends string>(
  name: string,
  inputs: Readonly<Record<I, Signal>>,
  { stages, enable = HIGH, valid }: Staging,
  body: (inputs: Readonly<Record<I, Signal>>) => Readonly<Record<O, Signal>>,
): Record<O, Signal> {
  const stall = input('stall', 1);
  const ports = mapSignals(inputs, (signal, port) =>
    signal.constantValue === undefined ? input(port, signal.width) : signal,
  );
  const varying = Object.entries<Signal>(ports).filter(([, signal]) => signal.constantValue === undefined);
  const source = new Circuit(
    { ...Object.fromEntries(varying), stall, rst: RESET },
    within(TOP, () => body(ports)),
  );
  const captured = source.signals.find(
    (signal) => signal.serial < stall.serial && signal.operands.length > 0,
  );
  if (captured) throw new CircuitError(`${name} uses ${captured}, which is not among its inputs`);
  const timing = { model: DELAY_MODELS.xc7, stages, valid, stall: enable === HIGH ? undefined : 'stall' };
  const drivers: Signals = { ...inputs, stall: enable.not(), rst: RESET };
  return instantiate(name, pipeline(source, timing).circuit, drivers) as Record<O, Signal>;
}
