import { InputError } from '../../../base/errors.js';
import type { Signals } from '../../hdl/index.js';
import { block, constant, HIGH } from '../../hdl/index.js';
import { CircuitError } from '../../hdl/signal.js';
import type { Given } from '../definition/options.js';
import { Options } from '../definition/options.js';
import type { Ports, Unit, Widths } from '../definition/unit.js';
import type { Model } from '../model/of-unit.js';
import { modelOf } from '../model/of-unit.js';

/** A unit as a block of a larger circuit. */
export interface Part {
  /** The width of each port that carries data. */
  readonly ports: Ports;
  /** Cycles through its own registers, or null where they depend on the data. */
  readonly latency: number | null;
  readonly interval: number | null;
  /**
   * Builds one instance. Inputs other than `a`, `b` and `c` default to zero. A stream, or a unit with a
   * latency, also needs `in_valid` and gives `out_valid`; a stream has `in_last` and `in_ready` too.
   */
  build(inputs: Signals): Signals;
  /** Its bit-exact model. */
  readonly model: Model;
}

export function partOf(unit: Unit, given: Given): Part {
  if (unit.protocol === 'programmable')
    throw new InputError(`${unit.name} runs programs, and cannot be a block`);
  const options = new Options(given);
  const design = unit.design(options);
  options.finish(`as a block, ${unit.name}`);
  const { ports, plan } = design;
  const { latency = 0, interval = 1 } = plan;
  const isStream = unit.protocol === 'stream';
  const widths: Widths = { ...ports.inputs, in_valid: 1, ...(isStream && { in_last: 1 }) };
  const required = ['a', 'b', 'c', 'in_last', ...(isStream || latency !== 0 ? ['in_valid'] : [])];
  const connect = (inputs: Signals): Signals => {
    const unknown = Object.keys(inputs).find((port) => !Object.hasOwn(widths, port));
    if (unknown)
      throw new CircuitError(`${unit.name} has no input ${unknown}; use ${Object.keys(widths).join(', ')}`);
    const connected = Object.entries(widths).map(([port, width]) => {
      const signal =
        inputs[port] ?? (required.includes(port) ? undefined : constant(port === 'in_valid', width));
      if (signal?.width === width) return [port, signal];
      throw new CircuitError(
        `the input ${port} of ${unit.name} needs ${width} bits, and is ${signal ?? 'missing'}`,
      );
    });
    return Object.fromEntries(connected);
  };
  return {
    ports,
    latency,
    interval,
    model: modelOf({ unit, design }),
    build(given) {
      const inputs = connect(given);
      const built = block(unit.name.replaceAll('-', '_'), inputs, () => plan.build(inputs));
      return {
        ...(given.in_valid && { out_valid: given.in_valid }),
        ...(isStream && { in_ready: HIGH }),
        ...built,
      };
    },
  };
}
