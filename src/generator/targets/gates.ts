import type { Target } from './target.js';

const GATE = 0.025;

/** No chip: two-input gates at a nominal 25 ps each, for counts that compare with other people's. */
export const gates: Target = {
  name: 'gates',
  fastestMhz: 10_000,
  margin: 0,
  logic: { kind: 'cells', delays: { and: GATE, xor: GATE, mux: GATE } },
  fanOut: 0,
  register: { overhead: 4 * GATE, control: 0, gating: 0 },
  adders: 'ripple',
  ram: { depth: 1, read: 0, write: 0 },
  size: { and: 1, xor: 1, mux: 1, flipFlop: 3 },
  synthesis: {
    commands: (top) => [
      `synth -flatten -top ${top}`,
      'abc -g AND,NAND,OR,NOR,XOR,XNOR,ANDNOT,ORNOT,MUX',
      'opt_clean',
      'tee -q -o path.txt ltp -noff',
    ],
    tally: { gates: [[/^\$_(?!.*(DFF|LATCH))/, 1]], flipFlops: [[/DFF/, 1]] },
  },
};
