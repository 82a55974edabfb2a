import type { Target } from './target.js';

/** Lattice ECP5. Yosys infers its multipliers, but none of their registers or adders. */
export const ecp5: Target = {
  name: 'ecp5',
  fastestMhz: 370,
  margin: 0.1,
  logic: { kind: 'luts', pins: [0.9, 0.9, 0.9, 0.9] },
  fanOut: 0.07,
  register: { overhead: 1, control: 0.6, gating: 0 },
  adders: { enter: 1.1, perBit: 0.036, leave: 0.4 },
  dsp: { factors: [18, 18], multiply: 4.3, size: 80 },
  ram: { depth: 16, read: 1.4, write: 0.8, largestTable: 4096 },
  size: { and: 0.4, xor: 0.5, mux: 0.85, flipFlop: 0.5 },
  synthesis: {
    commands: (top, { dsp }) => [`synth_ecp5 ${dsp ? '' : '-nodsp '}-top ${top}`],
    tally: {
      // A carry cell takes both LUTs of its slice.
      luts: [
        [/^LUT4/, 1],
        [/^CCU2C/, 2],
      ],
      memoryLuts: [[/^TRELLIS_DPR/, 6]],
      flipFlops: [[/^TRELLIS_FF/, 1]],
      carries: [[/^CCU2C/, 1]],
      blockRams: [[/^P?DPW?16KD/, 1]],
      dsps: [[/^MULT/, 1]],
    },
  },
};
