import type { Target } from './target.js';

/** Standard cells. The delays and sizes are those of the OSU 0.18 µm library. */
export const asic: Target = {
  name: 'asic',
  fastestMhz: 1000,
  margin: 0.12,
  logic: { kind: 'cells', delays: { and: 0.046, xor: 0.115, mux: 0.06 } },
  fanOut: 0.045,
  register: { overhead: 0.47, control: 0.05, gating: 0.09, perLoad: 0.018 },
  adders: 'prefix',
  ram: { depth: 1, read: 0, write: 0.5 },
  size: { and: 24, xor: 60, mux: 55, flipFlop: 100 },
  synthesis: {
    commands: (top, { liberty }) => [
      `synth -flatten -top ${top}`,
      `dfflibmap -liberty ${liberty}`,
      `abc -liberty ${liberty} -script +strash;dch;map;topo;buffer,-p,-N,8;upsize;dnsize`,
      'splitnets',
      'opt_clean -purge',
    ],
    tally: { flipFlops: [[/DFF/i, 1]] },
    clock: 'liberty',
  },
};
