import { toHex } from '../../../numbers/formats/bits.js';
import { toDecimalText } from '../../../numbers/formats/decimal.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Ports, Values } from '../../kit/definition/unit.js';
import { unpackLanes } from '../../kit/model/lanes.js';
import type { Claim } from './claim.js';

/**
 * Bits by port, and for a stream by register of its state too. Where the fault is in the handshake, `wanted`
 * and `got` hold that alone.
 */
export interface Counterexample {
  readonly operands: Values;
  readonly wanted: Values;
  readonly got: Values;
}

const HANDSHAKES = ['in_ready', 'out_valid'];

/** `read` gives the value of one of the claim's outputs. */
export function counterexampleTo(claim: Claim, read: (output: string) => bigint): Counterexample {
  const checks = claim.checks
    .map(({ name }, i) => ({
      name,
      got: read(`got${i}`),
      wanted: read(`wanted${i}`),
      when: read(`when${i}`),
    }))
    .filter(({ when }) => when);
  const broken = checks.filter(({ name, got, wanted }) => HANDSHAKES.includes(name) && got !== wanted);
  const shown = broken.length > 0 ? broken : checks.filter(({ name }) => !HANDSHAKES.includes(name));
  const side = (key: 'got' | 'wanted'): Values =>
    Object.fromEntries(shown.map((check) => [check.name, check[key]]));
  const operands = Object.fromEntries(
    Object.keys(claim.operands).map((name, i) => [name, read(`operand${i}`)]),
  );
  return { operands, wanted: side('wanted'), got: side('got') };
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
