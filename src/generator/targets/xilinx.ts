import type { Recipe } from './target.js';

/** What the AMD (Xilinx) families share. */
export const XILINX_SIZES = { and: 0.25, xor: 0.4, mux: 0.45, flipFlop: 0.25 };

export function xilinxRecipe(family: string): Recipe {
  return {
    commands: (top, { dsp, timed }) => [
      // A shift register in a LUT is slow to read, so a timed design keeps its flip-flops.
      `synth_xilinx -family ${family} -flatten ${dsp ? '' : '-nodsp '}-noiopad ${timed ? '-noclkbuf -nosrl ' : ''}-abc9 -top ${top}`,
    ],
    tally: {
      luts: [[/^LUT[1-6]$/, 1]],
      memoryLuts: [
        [/^(SRL|RAM(32|64)X1S)/, 1],
        [/^(RAM(32|64)X1D|RAM128X1S)/, 2],
        [/^(RAM(32|64)M$|RAM128X1D|RAM256X1S)/, 4],
        [/^(RAM32M16|RAM64M8|RAM256X1D|RAM512X1S)/, 8],
      ],
      flipFlops: [[/^FD/, 1]],
      carries: [[/^CARRY/, 1]],
      blockRams: [[/^RAMB/, 1]],
      dsps: [[/^DSP/, 1]],
    },
  };
}
