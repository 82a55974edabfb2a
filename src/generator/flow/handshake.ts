import { registerSlice } from '../blocks/register-slice.js';
import { Circuit, type Signals } from '../hdl/circuit.js';
import { withPortRegisters } from '../hdl/pipeline/boundaries.js';
import { CircuitError, HIGH, input, pack, RESET, type Signal } from '../hdl/signal.js';
import { delay, Wire } from '../hdl/state.js';
import type { Widths } from '../kit/definition/unit.js';
import type { Settled } from './settle.js';

export function inputsOf(widths: Widths): Signals {
  return Object.fromEntries(Object.entries(widths).map(([name, width]) => [name, input(name, width)]));
}

export function dataOutputs({ design }: Settled, built: Signals): Signals {
  const outputs = Object.entries(design.ports.outputs).map(([name, width]): [string, Signal] => {
    if (built[name]?.width === width) return [name, built[name]];
    throw new CircuitError(
      `the output ${name} needs ${width} bits, and is ${built[name] ?? 'missing'}`,
      built[name],
    );
  });
  return Object.fromEntries(outputs);
}

function protocolInputs({ unit, design, wrapping }: Settled): Signals {
  return inputsOf({
    ...((wrapping.stall || wrapping.axi) && { stall: 1 }),
    in_valid: 1,
    ...((unit.protocol === 'stream' || wrapping.axi) && { in_last: 1 }),
    ...design.ports.inputs,
  });
}

/** Whether a stream ever makes its source wait. */
export function lowersReady(settled: Settled): boolean {
  const { unit, design } = settled;
  if (unit.protocol !== 'stream') return false;
  if (typeof design.plan.pause === 'number') return design.plan.pause > 0;
  return (design.plan.build(protocolInputs(settled)).in_ready ?? HIGH).constantValue !== 1n;
}

/** The plan's circuit with its protocol's ports, before pipelining. */
export function withHandshake(settled: Settled, isSliced: boolean): Circuit {
  const { unit, design, wrapping } = settled;
  const isStream = unit.protocol === 'stream';
  const inputs = protocolInputs(settled);
  const built = isSliced ? behindSlice(settled, inputs) : design.plan.build(inputs);
  const ready = built.in_ready ?? HIGH;
  const circuit = new Circuit(
    { rst: RESET, ...inputs },
    {
      ...(isStream && { in_ready: inputs.stall ? ready.and(inputs.stall.not()) : ready }),
      out_valid: built.out_valid ?? inputs.in_valid,
      ...(wrapping.axi && !isStream && { out_last: delay(inputs.in_last, design.plan.latency ?? 0) }),
      ...(wrapping.axi && built.out_last && { out_last: built.out_last }),
      ...dataOutputs(settled, built),
    },
  );
  if (!wrapping.registered || wrapping.axi) return circuit;
  return withPortRegisters(circuit, ['stall', 'in_ready', ...(isSliced ? Object.keys(inputs) : [])]);
}

function behindSlice({ design }: Settled, { stall, in_valid, ...item }: Signals): Signals {
  const taking = new Wire('taking', 1);
  const slice = registerSlice({ valid: in_valid, data: pack(Object.values(item)) }, taking);
  let low = 0;
  const fields = Object.entries(item).map(([name, { width }]) => {
    low += width;
    return [name, slice.data.slice(low - 1, low - width).as(`held_${name}`)];
  });
  const built = design.plan.build({ ...Object.fromEntries(fields), in_valid: slice.valid });
  taking.drive(built.in_ready);
  return { ...built, in_ready: slice.ready };
}
