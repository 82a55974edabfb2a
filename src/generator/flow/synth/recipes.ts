import type { Target } from '../../hdl/pipeline/delay-model.js';

/** What a design costs. Each figure is there for the targets that it applies to. */
export interface Cost {
  /** LUTs used as logic. */
  readonly luts?: number;
  /** LUTs used as RAM or as shift registers. */
  readonly memoryLuts?: number;
  readonly flipFlops: number;
  readonly carries?: number;
  readonly blockRams?: number;
  readonly dsps?: number;
  readonly gates?: number;
  /** Gates on the longest path between registers or ports. */
  readonly depth?: number;
}

interface Recipe {
  commands(top: string, dsp: boolean): string[];
  /** For each figure, the cells that count towards it and their weights. */
  readonly tally: { readonly [Figure in keyof Cost]: readonly (readonly [cells: RegExp, weight: number])[] };
}

export const RECIPES: Readonly<Record<Target, Recipe>> = {
  xc7: {
    commands: (top, dsp) => [
      `synth_xilinx -family xc7 -flatten ${dsp ? '' : '-nodsp '}-noiopad -abc9 -top ${top}`,
    ],
    tally: {
      luts: [[/^LUT[1-6]$/, 1]],
      memoryLuts: [
        [/^(SRL|RAM(32|64)X1S)/, 1],
        [/^(RAM(32|64)X1D|RAM128X1S)/, 2],
        [/^(RAM(32|64)M|RAM128X1D|RAM256X1S)/, 4],
      ],
      flipFlops: [[/^FD/, 1]],
      carries: [[/^CARRY/, 1]],
      blockRams: [[/^RAMB/, 1]],
      dsps: [[/^DSP/, 1]],
    },
  },
  ice40: {
    commands: (top, dsp) => [`synth_ice40 ${dsp ? '-dsp ' : ''}-top ${top}`],
    tally: {
      luts: [[/^SB_LUT4/, 1]],
      flipFlops: [[/^SB_DFF/, 1]],
      carries: [[/^SB_CARRY/, 1]],
      blockRams: [[/^SB_RAM/, 1]],
      dsps: [[/^SB_MAC/, 1]],
    },
  },
  ecp5: {
    commands: (top, dsp) => [`synth_ecp5 ${dsp ? '' : '-nodsp '}-top ${top}`],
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
  gates: {
    commands: (top) => [
      `synth -flatten -top ${top}`,
      'abc -g AND,NAND,OR,NOR,XOR,XNOR,ANDNOT,ORNOT,MUX',
      'opt_clean',
      'tee -q -o path.txt ltp -noff',
    ],
    tally: { gates: [[/^\$_(?!.*(DFF|LATCH))/, 1]], flipFlops: [[/DFF/, 1]] },
  },
};

export function tally(target: Target, cells: Readonly<Record<string, number>>): Cost {
  const count = (pattern: RegExp): number =>
    Object.entries(cells).reduce((total, [cell, number]) => total + (pattern.test(cell) ? number : 0), 0);
  const figures = Object.entries(RECIPES[target].tally).map(([figure, kinds]) => [
    figure,
    kinds.reduce((total, [pattern, weight]) => total + weight * count(pattern), 0),
  ]);
  return Object.fromEntries(figures);
}
