import type { Target } from './target.js';
import { XILINX_SIZES, xilinxRecipe } from './xilinx.js';

/** Artix-7, speed grade −1. */
export const xc7: Target = {
  name: 'xc7',
  fastestMhz: 464,
  margin: 0.1,
  logic: { kind: 'luts', pins: [0.43, 0.54, 0.71, 0.77, 0.93, 0.94], joins: [0.3, 0.25] },
  fanOut: 0.01,
  register: { overhead: 0.6, control: 0.3, gating: 0 },
  adders: { select: 0.42, enter: 0.72, perBit: 0.0285, leave: 0.25 },
  dsp: {
    factors: [25, 18],
    multiply: 1.5,
    size: 60,
    inner: { adderBits: 48, cascadeShift: 17, afterRegister: 1.45, withoutRegister: 1.8, add: 1.45 },
  },
  ram: { depth: 64, read: 0.95, write: 0.65, largestTable: 4096 },
  size: XILINX_SIZES,
  synthesis: {
    ...xilinxRecipe('xc7'),
    clock: {
      load: 'read_verilog -lib -specify -overwrite +/xilinx/cells_sim.v',
      wire: 0.3,
      isDirect: (cell, pin) =>
        ['CI', 'PCIN', 'C', 'CLK'].includes(pin) ||
        cell.startsWith('MUXF') ||
        (cell === 'CARRY4' && pin === 'S'),
      dspPeriod: { cell: 'DSP48E1', registered: 2.15, unregistered: 3.88 },
    },
  },
};
