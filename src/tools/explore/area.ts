import type { Circuit } from '../../generator/hdl/circuit.js';
import type { Signal } from '../../generator/hdl/signal.js';
import type { Cost } from '../../generator/targets/index.js';

/** What each part of an FPGA is worth in LUTs. */
export interface Weights {
  readonly ff: number;
  readonly dsp: number;
  readonly ram: number;
}

/** Each LUT has two flip-flops beside it, and an 18-kilobit block RAM holds what 288 LUTs would. */
export const USUAL_WEIGHTS: Weights = { ff: 0.5, dsp: 100, ram: 288 };

/** One figure for a synthesized design: its cells, or the LUTs that it uses or that its flip-flops lie beside. */
export function areaOf(cost: Cost, { ff, dsp, ram }: Weights = USUAL_WEIGHTS): number {
  const { luts = 0, memoryLuts = 0, blockRams = 0, dsps = 0, flipFlops } = cost;
  return (
    cost.area ?? cost.gates ?? Math.max(luts + memoryLuts, flipFlops * ff) + dsps * dsp + blockRams * ram
  );
}

/** A quick guess at the same figure, good enough to tell which designs deserve synthesis. */
export function estimateArea(circuit: Circuit): number {
  const luts = circuit.signals.reduce((total, signal) => total + lutsOf(signal), 0);
  return areaOf({ luts, flipFlops: circuit.registerBits });
}

function lutsOf({ op, width, operands }: Signal): number {
  const isHalfKnown = operands
    .slice(1)
    .some((operand) => operand.width === width && operand.constantValue !== undefined);
  switch (op.kind) {
    case 'and':
    case 'or':
    case 'xor':
      return isHalfKnown ? 0 : 0.3 * width;
    case 'mux':
      return (isHalfKnown ? 0.3 : 0.6) * width;
    case 'add':
    case 'sub':
      return (isHalfKnown ? 0.3 : 0.9) * width;
    case 'lt':
    case 'eq':
      return 0.4 * operands[0].width;
    case 'any':
    case 'all':
    case 'parity':
      return 0.2 * operands[0].width;
    case 'mul':
      return 2.2 * operands[0].width * operands[1].width;
    case 'rom':
      return width * Math.ceil(op.table.length / 64);
    case 'read':
      return 1.3 * width * Math.ceil(2 ** operands[1].width / 64);
    default:
      return 0;
  }
}
