import type { Widths } from '../../kit/definition/unit.js';
import type { Manifest } from '../manifest.js';
import type { Settled } from '../settle.js';

/** A Verilog module that runs a unit beside its reference, and how to put it to the solver. */
export interface Miter {
  readonly top: string;
  readonly verilog: string;
  /** The solver's steps, which count from 1. `agree` must hold in the last. */
  readonly steps: number;
  /** The steps in which the caller owes the unit a rest. */
  readonly restingSteps: readonly number[];
}

/**
 * One operation enters in step 1, among any others, with the unit's registers in any state. Each
 * `wanted_`, `got_` and `given_` output belongs to that operation in the last step.
 */
export function miterOf(manifest: Manifest, { design, wrapping }: Settled, reference: string): Miter {
  const { inputs, outputs } = design.ports;
  const latency = manifest.latency ?? 0;
  const isClocked = manifest.ports.some(({ name }) => name === 'clk');
  const lastArrival = Math.max(0, ...Object.values(wrapping.late));
  const body: string[] = [];
  let registers = 0;
  const delayed = (wire: string, width: number, cycles: number): string => {
    if (cycles <= 0) return wire;
    const held = `held${registers++}`;
    body.push(`reg [${width - 1}:0] ${held};`, `always @(posedge clk) ${held} <= ${wire};`);
    return delayed(held, width, cycles - 1);
  };
  const each = (ports: Widths, write: (port: string, width: number) => string): string[] =>
    Object.entries(ports).map(([port, width]) => write(port, width));

  body.push(...each(outputs, (port, width) => `wire [${width - 1}:0] unit_${port}, reference_${port};`));
  const unitPorts = [
    ...(isClocked ? ['.clk(clk)', ".rst(1'b0)", '.in_valid(in_valid)', '.out_valid(out_valid)'] : []),
    ...(wrapping.stall ? [".stall(1'b0)"] : []),
    ...each(inputs, (port) => `.${port}(${port})`),
    ...each(outputs, (port) => `.${port}(unit_${port})`),
  ];
  const arrival = (port: string): number => wrapping.late[port] ?? 0;
  const referencePorts = [
    ...each(inputs, (port, width) => `.${port}(${delayed(port, width, lastArrival - arrival(port))})`),
    ...each(outputs, (port) => `.${port}(reference_${port})`),
  ];
  const assignments = [
    ...each(inputs, (port, width) => `given_${port} = ${delayed(port, width, latency - arrival(port))}`),
    ...each(
      outputs,
      (port, width) => `wanted_${port} = ${delayed(`reference_${port}`, width, latency - lastArrival)}`,
    ),
    ...each(
      outputs,
      (port, width) => `got_${port} = ${delayed(`unit_${port}`, width, wrapping.early[port] ?? 0)}`,
    ),
    `taken = ${isClocked ? delayed('in_valid', 1, latency) : "1'b1"}`,
    ...(isClocked ? [] : ["out_valid = 1'b1"]),
    `agree = out_valid == taken && (!taken || ${each(outputs, (port) => `got_${port} == wanted_${port}`).join(' && ')})`,
  ];
  const ports = [
    'input clk, input in_valid, output agree, output taken, output out_valid',
    ...each(inputs, (port, width) => `input [${width - 1}:0] ${port}, output [${width - 1}:0] given_${port}`),
    ...each(outputs, (port, width) => `output [${width - 1}:0] wanted_${port}, got_${port}`),
  ];
  const top = `${manifest.top}__miter`;
  const lines = [
    `module ${top} (${ports.join(', ')});`,
    ...body,
    `${manifest.top} unit (${unitPorts.join(', ')});`,
    `${reference} naive (${referencePorts.join(', ')});`,
    ...assignments.map((assignment) => `assign ${assignment};`),
    'endmodule\n',
  ];
  const rest = Math.min(latency, (manifest.interval ?? 1) - 1);
  return {
    top,
    verilog: lines.join('\n'),
    steps: latency + 1,
    restingSteps: Array.from({ length: rest }, (_, i) => i + 2),
  };
}
