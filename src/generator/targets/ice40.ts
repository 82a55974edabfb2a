import type { Target } from './target.js';

/** Lattice iCE40 HX, which has no multiplier blocks and no RAM in its LUTs. */
export const ice40: Target = {
  name: 'ice40',
  fastestMhz: 275,
  margin: 0.2,
  logic: { kind: 'luts', pins: [0.83, 0.87, 0.96, 1.0] },
  fanOut: 0.13,
  register: { overhead: 1.2, control: 1.4, gating: 0 },
  adders: { enter: 0.9, perBit: 0.13, leave: 0.7 },
  ram: { depth: 1, read: 0, write: 2.5 },
  size: { and: 0.4, xor: 0.5, mux: 0.85, flipFlop: 0.5 },
  synthesis: {
    commands: (top, { dsp }) => [`synth_ice40 ${dsp ? '-dsp ' : ''}-top ${top}`],
    tally: {
      luts: [[/^SB_LUT4/, 1]],
      flipFlops: [[/^SB_DFF/, 1]],
      carries: [[/^SB_CARRY/, 1]],
      blockRams: [[/^SB_RAM/, 1]],
      dsps: [[/^SB_MAC/, 1]],
    },
    clock: {
      program: 'nextpnr-ice40',
      flags: ['--hx8k', '--package', 'ct256', '--seed', '1', '--timing-allow-fail'],
      device: 'HX8K',
    },
  },
};
