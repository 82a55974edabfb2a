/** All that the generator knows of a chip. Times are in nanoseconds, and include the wire that leads in. */
export interface Target {
  readonly name: string;
  /** What the chip's clock network can carry. */
  readonly fastestMhz: number;
  /** Synthesis scatters, so stages are cut this share of a period shorter wherever they can be. */
  readonly margin: number;
  readonly logic: Luts | Cells;
  /** The delay for each doubling of the loads on one bit. */
  readonly fanOut: number;
  readonly register: RegisterTiming;
  /** Without a carry chain or prefix adders, carries ripple through ordinary logic. */
  readonly adders: CarryChain | 'prefix' | 'ripple';
  readonly dsp?: Dsp;
  readonly ram: Ram;
  /** Rough sizes in LUTs or in cell area, which only have to rank the structures of one unit. */
  readonly size: Readonly<Record<Part, number>>;
  readonly synthesis: Recipe;
}

export type Gate = 'and' | 'xor' | 'mux';
export type Part = Gate | 'flipFlop';

export interface Luts {
  readonly kind: 'luts';
  /** The delay from each input, the fastest first. There are as many as a LUT has inputs. */
  readonly pins: readonly number[];
  /** The delay of each dedicated multiplexer that joins neighbouring LUTs into a wider one. */
  readonly joins?: readonly number[];
}

export interface Cells {
  readonly kind: 'cells';
  readonly delays: Readonly<Record<Gate, number>>;
}

export interface RegisterTiming {
  /** Clock to output, and set-up. */
  readonly overhead: number;
  /** The further set-up of an enable or a synchronous reset. */
  readonly control: number;
  /** What each of those adds to the data's path, where it is a gate in front of the flip-flop. */
  readonly gating: number;
  /** The delay for each load, where synthesis puts no buffer behind a flip-flop. */
  readonly perLoad?: number;
}

export interface CarryChain {
  /** From the LUT that compares the addends' bits into the chain; absent where the chain has no such LUT. */
  readonly select?: number;
  /** From an addend's bit, or the first carry, into the chain. */
  readonly enter: number;
  readonly perBit: number;
  /** From a carry to its bit of the sum. */
  readonly leave: number;
}

/** A multiplier block. */
export interface Dsp {
  /** The bits of its two signed factors, the longer first. */
  readonly factors: readonly [long: number, short: number];
  /** From the factors to the product. */
  readonly multiply: number;
  readonly size: number;
  /** Its adder and registers, where synthesis can infer them. */
  readonly inner?: DspInner;
}

/** The product may pass a register (M), and goes through an adder to another (P). */
export interface DspInner {
  readonly adderBits: number;
  /** The block's neighbour can add its result, as it is or moved down by this many bits. */
  readonly cascadeShift: number;
  /** From the product to the result, with and without the M register between. */
  readonly afterRegister: number;
  readonly withoutRegister: number;
  /** From the addend to the result. */
  readonly add: number;
}

export interface Ram {
  /** Words in the smallest RAM whose read needs no clock. Deeper ones take a multiplexer as well. */
  readonly depth: number;
  readonly read: number;
  /** The set-up of a write. */
  readonly write: number;
  /** With a register behind it, a table of more bits becomes a block RAM, which is slow to read. */
  readonly largestTable?: number;
}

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
  /** In the cell library's unit, usually µm². */
  readonly area?: number;
}

/** How Yosys maps a design to a target. */
export interface Recipe {
  commands(top: string, how: Mapping): string[];
  /** For each figure, the cells that count towards it and their weights. */
  readonly tally: { readonly [Figure in keyof Cost]: readonly (readonly [cells: RegExp, weight: number])[] };
  /** What measures a clock: Yosys's own cell delays, a router, or OpenSTA on a cell library. */
  readonly clock?: CellTiming | Router | 'liberty';
}

export interface Mapping {
  readonly dsp: boolean;
  /** Set where the result is to be timed, with a register on every port. */
  readonly timed?: boolean;
  /** The cell library's file. */
  readonly liberty?: string;
}

export interface CellTiming {
  /** The Yosys command that loads the cells' delays. */
  readonly load: string;
  readonly wire: number;
  /** Whether a path into this pin of this cell stays within a block, and so needs no wire. */
  isDirect(cell: string, pin: string): boolean;
  /** A multiplier block's own shortest period, which Yosys does not know. */
  readonly dspPeriod: { readonly cell: string; readonly registered: number; readonly unregistered: number };
}

export interface Router {
  readonly program: string;
  readonly flags: readonly string[];
  readonly device: string;
}

/** How many inputs one LUT takes. A cell counts as a gate of two. */
export const gateInputs = ({ logic }: Target): number => (logic.kind === 'luts' ? logic.pins.length : 2);

/** The delay of one LUT with all its inputs in use, or of one plain gate. */
export const levelDelay = ({ logic }: Target): number =>
  logic.kind === 'luts' ? logic.pins[logic.pins.length - 1] : logic.delays.and;
