import { Circuit, mapSignals, type Signals } from '../hdl/circuit.js';
import { currentGoal } from '../hdl/goal.js';
import { instantiate } from '../hdl/hierarchy.js';
import { pipeline } from '../hdl/pipeline/pipeline.js';
import { TOP, within } from '../hdl/scope.js';
import { CircuitError, HIGH, input, RESET, type Signal } from '../hdl/signal.js';
import { lower } from './structures.js';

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
  const goal = currentGoal();
  // The depth is given, so a multiplier block's registers are for the balance to fill or not.
  const lowered = lower(source, { ...goal, products: goal.products && 'tiled' });
  const timing = { target: goal.target, stages, valid, stall: enable === HIGH ? undefined : 'stall' };
  const drivers: Signals = { ...inputs, stall: enable.not(), rst: RESET };
  return instantiate(name, pipeline([lowered], timing).finish(), drivers) as Record<O, Signal>;
}
