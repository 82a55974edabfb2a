import type { Signal } from '../signal.js';

/** How long logic takes on one target, in nanoseconds, routing included. */
export interface DelayModel {
  /** Clock to output, and set-up. */
  readonly register: number;
  /** A two-input gate: a fraction of a LUT, since several pack into one. */
  readonly gate: number;
  readonly mux: number;
  /** Each doubling of the inputs of a wide AND, OR or XOR. */
  readonly treeLevel: number;
  /** Each doubling of the loads on one bit. */
  readonly fanOut: number;
  /** Entering and leaving a carry chain. */
  readonly adder: number;
  readonly carry: number;
  /** A product of two words of up to 18 bits, where there are DSP blocks. */
  readonly dsp?: number;
  readonly ramRead: number;
}

export const TARGETS = ['xc7', 'ice40', 'ecp5', 'gates'] as const;
export type Target = (typeof TARGETS)[number];

/** The `gates` target counts two-input gates at a nominal 25 ps each. */
const GATE = 0.025;

export const DELAY_MODELS: Readonly<Record<Target, DelayModel>> = {
  xc7: {
    register: 0.9,
    gate: 0.25,
    mux: 0.35,
    treeLevel: 0.27,
    fanOut: 0.04,
    adder: 1.1,
    carry: 0.029,
    dsp: 3.9,
    ramRead: 1.1,
  },
  // Fitted to the clocks that nextpnr reaches, and a tenth on the safe side of their mean.
  ice40: {
    register: 1.3,
    gate: 0.48,
    mux: 0.6,
    treeLevel: 0.76,
    fanOut: 0.06,
    adder: 1.3,
    carry: 0.17,
    ramRead: 2.4,
  },
  ecp5: {
    register: 1.0,
    gate: 0.4,
    mux: 0.55,
    treeLevel: 0.45,
    fanOut: 0.07,
    adder: 1.5,
    carry: 0.036,
    dsp: 4.3,
    ramRead: 1.4,
  },
  gates: {
    register: 4 * GATE,
    gate: GATE,
    mux: GATE,
    treeLevel: GATE,
    fanOut: 0,
    adder: 3 * GATE,
    carry: GATE,
    ramRead: 6 * GATE,
  },
};

export function adderDelay(model: DelayModel, width: number): number {
  return Math.min(model.adder + width * model.carry, 2 * width * model.gate);
}

/** The time from a signal's last operand to its value. */
export function delayOf(signal: Signal, model: DelayModel): number {
  const { op, width, operands } = signal;
  const fanOut = model.fanOut * Math.log2(Math.max(1, width));
  const tree = (inputs: number): number => model.treeLevel * Math.log2(inputs);
  switch (op.kind) {
    case 'and':
    case 'or':
    case 'xor':
      return operands[1].constantValue === undefined ? model.gate : 0;
    case 'replicate':
      return fanOut;
    case 'mux':
      return model.mux + fanOut;
    case 'any':
    case 'all':
    case 'parity':
      return tree(operands[0].width);
    case 'eq':
      return tree(operands[0].width * (operands[1].constantValue === undefined ? 2 : 1));
    case 'add':
    case 'sub':
    case 'lt':
      return adderDelay(model, operands[0].width);
    case 'mul':
      return multiplierDelay(model, operands[0].width, operands[1].width);
    case 'rom':
      return model.mux * Math.max(1, operands[0].width - 2) + fanOut;
    case 'read':
      return model.ramRead + fanOut;
    default:
      return 0;
  }
}

/** Synthesis builds narrow products from logic even where there are DSP blocks. */
const NARROWEST_DSP_FACTOR = 6;

function multiplierDelay(model: DelayModel, a: number, b: number): number {
  const compressors = (rows: number): number =>
    2 * model.gate * Math.ceil(Math.log(Math.max(1, rows / 2)) / Math.log(1.5));
  if (model.dsp === undefined || Math.min(a, b) < NARROWEST_DSP_FACTOR) {
    return model.gate + compressors(Math.min(a, b)) + adderDelay(model, a + b);
  }
  const tiles = Math.ceil(a / 18) * Math.ceil(b / 18);
  return model.dsp + (tiles > 1 ? compressors(tiles) + adderDelay(model, a + b) : 0);
}

/** The shortest clock period at which signals, in evaluation order, can run between registers. */
export function periodOf(signals: Iterable<Signal>, model: DelayModel): number {
  const arrival = new Map<Signal, number>();
  let longest = 0;
  for (const signal of signals) {
    if (signal.holdsState) continue;
    const start = signal.operands.reduce((latest, operand) => Math.max(latest, arrival.get(operand) ?? 0), 0);
    const end = start + delayOf(signal, model);
    arrival.set(signal, end);
    longest = Math.max(longest, end);
  }
  return longest + model.register;
}
