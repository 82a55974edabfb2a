import { toHex } from '../../../numbers/formats/bits.js';
import { toDecimalText } from '../../../numbers/formats/decimal.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Ports, Values, Widths } from '../../kit/definition/unit.js';
import { unpackLanes } from '../../kit/model/lanes.js';

/** Bits by port. Where the fault is in the handshake, `wanted` and `got` hold `out_valid` alone. */
export interface Counterexample {
  readonly operands: Values;
  readonly wanted: Values;
  readonly got: Values;
}

/** Reads one step of the table that Yosys prints: step, name, decimal, hexadecimal, binary. */
export function readCounterexample(lines: readonly string[], step: number, ports: Ports): Counterexample {
  const shown = new Map<string, bigint>();
  for (const line of lines) {
    const [, time, name, bits] = /^\s*(\d+) \\(\w+)\s.*\s([01]+)$/.exec(line) ?? [];
    if (Number(time) === step) shown.set(name, BigInt(`0b${bits}`));
  }
  const read = (name: string): bigint => {
    const value = shown.get(name);
    if (value === undefined) throw new Error(`Yosys refuted the proof without showing ${name}`);
    return value;
  };
  const all = (prefix: string, widths: Widths): Values =>
    Object.fromEntries(Object.keys(widths).map((port) => [port, read(`${prefix}_${port}`)]));
  const operands = all('given', ports.inputs);
  return read('taken') === read('out_valid')
    ? { operands, wanted: all('wanted', ports.outputs), got: all('got', ports.outputs) }
    : { operands, wanted: { out_valid: read('taken') }, got: { out_valid: read('out_valid') } };
}

export function describeCounterexample(
  { operands, wanted, got }: Counterexample,
  ports: Ports,
  formats: Readonly<Record<string, ScalarFormat>>,
): string[] {
  const widths = { ...ports.inputs, ...ports.outputs };
  const show = (port: string, bits: bigint): string => {
    const format = formats[port];
    if (!format) return port === 'flags' ? `0b${bits.toString(2).padStart(widths.flags, '0')}` : String(bits);
    const lanes = unpackLanes(bits, format.width, widths[port] / format.width);
    return lanes
      .map((code) => `${toDecimalText(format.value(code))} (${toHex(code, format.width)})`)
      .join(', ');
  };
  return [
    ...Object.entries(operands).map(([port, bits]) => `${port} = ${show(port, bits)}`),
    ...Object.keys(wanted)
      .filter((port) => got[port] !== wanted[port])
      .map((port) => `${port} is ${show(port, got[port])}, and should be ${show(port, wanted[port])}`),
  ];
}
