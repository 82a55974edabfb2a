import { InputError, quote } from '../../../base/errors.js';
import { ScalarFormat } from '../../../numbers/formats/format.js';
import { isIdentifier } from '../../hdl/verilog/identifiers.js';
import type { Widths } from '../definition/unit.js';

/** What a port carries: plain bits, a number, or several numbers with lane 0 in the low bits. */
export type PortType = number | ScalarFormat | readonly [format: ScalarFormat, lanes: number];

export type PortTypes = Readonly<Record<string, PortType>>;

export interface TypedPort {
  readonly name: string;
  readonly width: number;
  readonly format?: ScalarFormat;
  readonly lanes: number;
}

export interface TypedPorts {
  readonly inputs: readonly TypedPort[];
  readonly outputs: readonly TypedPort[];
}

const WIDEST_PORT = 2 ** 17;

/** The protocols' ports, and the testbench's variables. */
const TAKEN = /^(?:clk|rst|rst_n|stall|(?:in|out)_(?:valid|last)|in_ready|case_number|(?:tb|check|want)_.*)$/;

export function typedPorts(given: { inputs: PortTypes; outputs: PortTypes }): TypedPorts {
  const [inputs, outputs] = (['inputs', 'outputs'] as const).map((side) => {
    const ports = Object.entries(given?.[side] ?? {}).map(([name, type]) => typedPort(name, type));
    if (ports.length === 0) throw new InputError(`a unit needs ${side}`);
    return ports;
  });
  const twice = inputs.find(({ name }) => outputs.some((output) => output.name === name));
  if (twice) throw new InputError(`${twice.name} is both an input and an output`);
  return { inputs, outputs };
}

function typedPort(name: string, type: PortType): TypedPort {
  if (!/^[a-z][a-z\d_]*$/.test(name) || !isIdentifier(name) || TAKEN.test(name)) {
    throw new InputError(
      `${quote(name)} cannot name a port; use lower case, and neither a keyword nor a name of the protocol`,
    );
  }
  const [given, lanes] = Array.isArray(type) ? type : [type, 1];
  const format = given instanceof ScalarFormat ? given : undefined;
  const width = lanes * (format?.width ?? given);
  if (Number.isInteger(lanes) && Number.isInteger(width) && width >= 1 && width <= WIDEST_PORT)
    return { name, width, format, lanes };
  throw new InputError(
    `the port ${name} must be a width of 1 to ${WIDEST_PORT} bits, a format or [format, lanes]`,
  );
}

export function widthsOf(ports: readonly TypedPort[]): Widths {
  return Object.fromEntries(ports.map(({ name, width }) => [name, width]));
}
