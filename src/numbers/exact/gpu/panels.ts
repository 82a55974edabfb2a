// NVIDIA's aligned steps on the SIMD kernel. model.ts states the arithmetic, and is what this is tested against.
import type { FloatFormat } from '../../formats/float.js';
import { FP32, scalarFormat } from '../../formats/names.js';
import { wasm } from '../generated/gpu.js';
import { instantiate, type Kernel, memoryWith } from '../wasm.js';
import type { Operand } from './model.js';
import { alignmentFloor } from './table.js';
import type { GpuUnit } from './units.js';

type ChainKernel = (
  totals: number,
  a: number,
  aExponents: number,
  b: number,
  bExponents: number,
  length: number,
) => void;

/** See assembly/exact/gpu.ts. */
interface GpuKernel extends Kernel {
  readonly HEAP: WebAssembly.Global;
  configure(
    terms: number,
    fractionBits: number,
    floor: number,
    leastNormal: number,
    overflow: number,
    resultBits: number,
    toNearest: boolean,
  ): void;
  readonly chain: ChainKernel;
  readonly widenedChain: ChainKernel;
}

/** Columns in a panel. */
export const LANES = 8;

export function runsOnPanels({ step }: GpuUnit): boolean {
  return step.kind === 'aligned' || step.kind === 'widened';
}

/** Lines in the kernel's memory, interleaved in groups of `lanes`. */
class Store {
  readonly values: Float64Array;
  readonly exponents: Int16Array;
  readonly valuesAt: number;
  readonly exponentsAt: number;

  constructor(
    buffer: ArrayBuffer,
    address: number,
    count: number,
    private readonly lanes: number,
    /** The term that goes to each place of a line. */
    private readonly order: Uint32Array,
  ) {
    this.valuesAt = address;
    this.values = new Float64Array(buffer, address, count * order.length);
    this.exponentsAt = address + this.values.byteLength;
    this.exponents = new Int16Array(buffer, this.exponentsAt, this.values.length);
  }

  set(line: number, { values, exponents }: Operand): void {
    const { lanes, order } = this;
    const lane = line % lanes;
    for (let p = 0, at = (line - lane) * order.length + lane; p < order.length; p++, at += lanes) {
      this.values[at] = values[order[p]];
      this.exponents[at] = exponents[order[p]];
    }
  }
}

/** Room for some rows and columns, and the unit that multiplies them. */
export class Panels {
  readonly rows: Store;
  readonly columns: Store;
  /** The c of each column of a panel, and after `multiply` its d. */
  readonly totals: Float64Array;
  private readonly totalsAt: number;
  private readonly chain: ChainKernel;
  private readonly length: number;

  constructor({ gpu, step, terms, out }: GpuUnit, height: number, width: number, lineLength: number) {
    const length = Math.ceil(lineLength / terms) * terms;
    const lanes = Math.ceil(width / LANES) * LANES;
    const kernel = instantiate<GpuKernel>(wasm, memoryWith(10 * length * (height + lanes)));
    const { buffer } = kernel.memory;
    const isWidened = step.kind === 'widened';
    // The two halves of a widened step take turns at pairs of products.
    const dealt = (p: number): number => 4 * ((p % (terms / 2)) >> 1) + (p & 1) + (p < terms / 2 ? 0 : 2);
    const order = new Uint32Array(length).map((_, p) => (isWidened ? p - (p % terms) + dealt(p % terms) : p));
    this.length = length;
    this.totalsAt = kernel.HEAP.value;
    this.totals = new Float64Array(buffer, this.totalsAt, LANES);
    this.columns = new Store(buffer, this.totalsAt + 8 * LANES, lanes, LANES, order);
    this.rows = new Store(buffer, this.columns.valuesAt + 10 * lanes * length, height, 1, order);

    const format = scalarFormat(out) as FloatFormat;
    const { fractionBits, resultFormat = out } = step as { fractionBits: number; resultFormat?: string };
    const { precision } = format === FP32 ? scalarFormat(resultFormat) : format;
    const range = [2 ** format.minExponent, 2 ** (format.msb + 1)] as const;
    kernel.configure(
      isWidened ? terms / 2 : terms,
      fractionBits,
      alignmentFloor(gpu, out),
      ...range,
      precision,
      format !== FP32,
    );
    this.chain = isWidened ? kernel.widenedChain : kernel.chain;
  }

  /** For a row and the panel that starts at this column. */
  multiply(row: number, column: number): void {
    const { rows, columns, length } = this;
    const a = row * length;
    const b = column * length;
    this.chain(
      this.totalsAt,
      rows.valuesAt + 8 * a,
      rows.exponentsAt + 2 * a,
      columns.valuesAt + 8 * b,
      columns.exponentsAt + 2 * b,
      length,
    );
  }
}
