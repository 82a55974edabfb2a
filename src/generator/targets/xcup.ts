import type { Target } from './target.js';
import { XILINX_SIZES, xilinxRecipe } from './xilinx.js';

/**
 * UltraScale+, speed grade −1. Yosys has no delays for it, so these are the vendor's cell delays as
 * Vivado's timing reports show them, with 0.3 ns for each wire as on xc7.
 */
export const xcup: Target = {
  name: 'xcup',
  fastestMhz: 645,
  margin: 0.1,
  logic: { kind: 'luts', pins: [0.34, 0.36, 0.4, 0.42, 0.45, 0.48], joins: [0.08, 0.04, 0.06] },
  fanOut: 0.02,
  register: { overhead: 0.2, control: 0.35, gating: 0 },
  adders: { select: 0.24, enter: 0.5, perBit: 0.0065, leave: 0.15 },
  dsp: {
    factors: [27, 18],
    multiply: 1.3,
    size: 60,
    inner: { adderBits: 48, cascadeShift: 17, afterRegister: 1, withoutRegister: 0.9, add: 1.2 },
  },
  ram: { depth: 64, read: 0.5, write: 0.45, largestTable: 4096 },
  size: XILINX_SIZES,
  synthesis: xilinxRecipe('xcup'),
};
