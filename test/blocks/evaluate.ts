import { Circuit } from '../../src/generator/hdl/circuit.js';
import { mapSignals } from '../../src/generator/hdl/index.js';
import { input } from '../../src/generator/hdl/signal.js';
import { Simulator } from '../../src/generator/hdl/simulation/simulator.js';

/** Builds a combinational circuit with inputs of these widths, and returns it as a function of values. */
export function evaluator(widths, build) {
  const inputs = mapSignals(widths, (width, name) => input(name, width));
  const outputs = build(inputs);
  const simulator = new Simulator(new Circuit(inputs, outputs));
  return (values) => {
    simulator.set(values);
    return mapSignals(outputs, (_, name) => simulator.get(name));
  };
}

/** Fails with the inputs in the message. Far quicker than `expect`, for loops over many cases. */
export function assertSame(actual, expected, context) {
  if (Object.keys(expected).every((key) => actual[key] === expected[key])) return;
  const show = (value) =>
    JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? `0x${inner.toString(16)}` : inner));
  throw new Error(`${show(context)} gave ${show(actual)}, not ${show(expected)}`);
}
