import type { Numbers } from './terms.js';
import { instantiate, type Kernel } from './wasm.js';

/** As in assembly/shared/block.ts. */
export const BLOCK = 1024;

/** A kernel that adds terms a block at a time. */
export interface BlockKernel extends Kernel {
  readonly A: WebAssembly.Global;
  readonly B: WebAssembly.Global;
  readonly NARROW: WebAssembly.Global;
  widen(to: number, count: number): void;
  multiply(count: number): void;
  addValues(count: number): void;
  addProducts(count: number): void;
}

/** Copies arrays of any length into a kernel's memory, block by block. */
export class BlockFeeder<Exports extends BlockKernel> {
  readonly kernel: Exports;
  readonly #a: Float64Array;
  readonly #b: Float64Array;
  readonly #narrow: Float32Array;

  constructor(base64: string) {
    this.kernel = instantiate<Exports>(base64);
    const { memory, A, B, NARROW } = this.kernel;
    this.#a = new Float64Array(memory.buffer, A.value, BLOCK);
    this.#b = new Float64Array(memory.buffer, B.value, BLOCK);
    this.#narrow = new Float32Array(memory.buffer, NARROW.value, BLOCK);
  }

  /** Passes each block of values to `add`, one of the kernel's functions. */
  addValues(values: Numbers, add = this.kernel.addValues): void {
    for (let start = 0; start < values.length; start += BLOCK) add(this.#load(this.#a, values, start));
  }

  addProducts(a: Numbers, b: Numbers): void {
    const productsAreExact = a instanceof Float32Array && b instanceof Float32Array;
    for (let start = 0; start < a.length; start += BLOCK) {
      const count = this.#load(this.#a, a, start);
      this.#load(this.#b, b, start);
      if (productsAreExact) {
        this.kernel.multiply(count);
        this.kernel.addValues(count);
      } else this.kernel.addProducts(count);
    }
  }

  #load(block: Float64Array, values: Numbers, start: number): number {
    const count = Math.min(BLOCK, values.length - start);
    if (!ArrayBuffer.isView(values)) {
      for (let i = 0; i < count; i++) block[i] = values[start + i];
      return count;
    }
    const part = count === values.length ? values : values.subarray(start, start + count);
    if (part instanceof Float32Array) {
      this.#narrow.set(part);
      this.kernel.widen(block.byteOffset, count);
    } else block.set(part);
    return count;
  }
}
