import * as builds from '../generated/matmul.js';
import { fastest, instantiate, type Kernel, memoryWith } from '../wasm.js';
import type { Floats } from './lines.js';

interface MatmulKernel extends Kernel {
  readonly RUN: WebAssembly.Global;
  multiplyRun(a: number, b: number, c: number, columns: number, length: number, from: number): void;
  measure(panel: number, length: number, norms: number): void;
  split(panel: number, length: number, norms: number, slice: number, rest: number): void;
}

/** Lines in a panel. */
export const PANEL = 4;
/** A kernel's memory never shrinks, so one larger than this is not kept for the next product. */
const MOST_KEPT_BYTES = 48 << 20;

export function wholePanels(lines: number): number {
  return Math.ceil(lines / PANEL) * PANEL;
}

let kept: MatmulKernel | undefined;

/** The kernel's memory and operations, for lines of one length. See assembly/exact/matmul.ts. */
export class Workspace {
  readonly #kernel: MatmulKernel;
  readonly #run: number;
  #free = 0;

  /** Reserves room for `capacity` values. What is never touched takes no real memory. */
  constructor(
    readonly length: number,
    capacity: number,
  ) {
    const bytes = 8 * capacity;
    this.#kernel =
      kept && bytes <= MOST_KEPT_BYTES
        ? kept
        : instantiate(fastest(builds), memoryWith(Math.max(bytes, MOST_KEPT_BYTES)));
    this.#run = this.#kernel.RUN.value;
    if (bytes <= MOST_KEPT_BYTES) kept = this.#kernel;
  }

  /**
   * The error of one or two calls of `multiply`, as a share of Σ|ab|. A product is rounded once, then in
   * each addition of its run, then once for every run. The spare roundoffs cover the bound's own.
   */
  get errorShare(): number {
    return (Math.min(this.length, this.#run) + 2 * Math.ceil(this.length / this.#run) + 4) * 2 ** -53;
  }

  allocate(count: number): Float64Array {
    const array = new Float64Array(this.#kernel.memory.buffer, this.#free, count);
    this.#free += array.byteLength;
    return array;
  }

  /** Adds a × b to `product`, whose rows are `wholePanels(columns)` apart. */
  multiply(a: Float64Array, rows: number, b: Float64Array, columns: number, product: Float64Array): void {
    const { length } = this;
    const width = wholePanels(columns);
    for (let from = 0; from < length; from += this.#run) {
      for (let row = 0; row < rows; row += PANEL) {
        const [panel, entries] = [a.byteOffset + 8 * row * length, product.byteOffset + 8 * row * width];
        this.#kernel.multiplyRun(panel, b.byteOffset, entries, width, length, from);
      }
    }
  }

  measure(panels: Float64Array, line: number, norms: Float64Array): void {
    this.#kernel.measure(
      panels.byteOffset + 8 * line * this.length,
      this.length,
      norms.byteOffset + 8 * line,
    );
  }

  split(
    panels: Float64Array,
    line: number,
    norms: Float64Array,
    slice: Float64Array,
    rest: Float64Array,
  ): void {
    const at = 8 * line * this.length;
    const [from, to, left] = [panels.byteOffset + at, slice.byteOffset + at, rest.byteOffset + at];
    this.#kernel.split(from, this.length, norms.byteOffset + 8 * line, to, left);
  }
}

/** A slice takes 20 bits or more, so these hold fp64 lines that span some 70 binades. */
export const MOST_SLICES = 6;

/** Some consecutive lines of one operand in panels: whole = the slices so far + rest. */
export class Band {
  first = 0;
  count = 0;
  readonly whole: Float64Array;
  readonly rest: Float64Array;
  readonly norms: Float64Array;
  readonly restNorms: Float64Array;
  slices: Float64Array[] = [];
  readonly #spare: readonly Float64Array[];
  readonly #space: Workspace;
  readonly #values: Floats;

  static capacity(lines: number, length: number): number {
    return lines * ((2 + MOST_SLICES) * length + 2);
  }

  constructor(space: Workspace, values: Floats, lines: number) {
    this.#space = space;
    this.#values = values;
    const panels = (): Float64Array => space.allocate(lines * space.length);
    this.whole = panels();
    this.rest = panels();
    this.#spare = Array.from({ length: MOST_SLICES }, panels);
    this.norms = space.allocate(lines);
    this.restNorms = space.allocate(lines);
  }

  load(first: number, count: number): void {
    this.unslice();
    if (first === this.first && count === this.count) return;
    this.first = first;
    this.count = count;
    const { whole } = this;
    const values = this.#values;
    const { length } = this.#space;
    // The last line fills up the last panel.
    const start = (line: number): number => (first + Math.min(line, count - 1)) * length;
    for (let line = 0; line < count; line += PANEL) {
      const [l0, l1, l2, l3] = [start(line), start(line + 1), start(line + 2), start(line + 3)];
      for (let p = 0, at = line * length; p < length; p++, at += PANEL) {
        whole[at] = values[l0 + p];
        whole[at + 1] = values[l1 + p];
        whole[at + 2] = values[l2 + p];
        whole[at + 3] = values[l3 + p];
      }
      this.#space.measure(whole, line, this.norms);
    }
  }

  /** Takes one more slice off the first `lines` lines. */
  slice(lines = this.count): void {
    const [from, norms] = this.slices.length === 0 ? [this.whole, this.norms] : [this.rest, this.restNorms];
    const slice = this.#spare[this.slices.length];
    for (let line = 0; line < lines; line += PANEL) {
      this.#space.split(from, line, norms, slice, this.rest);
      this.#space.measure(this.rest, line, this.restNorms);
    }
    this.slices.push(slice);
  }

  unslice(): void {
    this.slices = [];
  }

  /** Whether anything finite is left in the first `lines` lines after the slices. */
  hasRest(lines = this.count): boolean {
    return this.restNorms.subarray(0, lines).some((norm) => norm > 0);
  }

  /** Guesses from the first panel whether one slice holds every line whole. */
  looksShort(): boolean {
    this.slice(PANEL);
    this.unslice();
    return !this.hasRest(PANEL);
  }
}
