import * as estimate from './generated/estimate.js';
import * as longAccumulator from './generated/long-accumulator.js';
import type { Numbers } from './terms.js';
import { fastest, instantiate, type Kernel, memoryWith } from './wasm.js';

/** As in assembly/shared/layout.ts. */
export const BLOCK = 1024;

type AddValues = (block: number, count: number) => void;
type AddProducts = (a: number, b: number, count: number) => void;

/** See assembly/exact/estimate.ts. Blocks are given by address. */
interface Estimator extends Kernel, Record<'A' | 'B' | 'NARROW' | 'RESULT' | 'HEAP', WebAssembly.Global> {
  widen(to: number, from: number, count: number): void;
  multiply(count: number): void;
  sumFew(block: number, count: number): number;
  readonly estimateFew: AddValues;
  readonly estimateValues: AddValues;
  readonly estimateProducts: AddProducts;
  finishEstimate(): void;
}

/** See assembly/exact/long-accumulator.ts. */
interface LongAccumulator extends Kernel, Record<'LIMBS' | 'LIMB_COUNT', WebAssembly.Global> {
  readonly addValues: AddValues;
  readonly addProducts: AddProducts;
  finish(): number;
}

/** The feeders that have arrays in their memory. */
const owners = new WeakMap<ArrayBufferLike, BlockFeeder>();
let usual: BlockFeeder | undefined;

/** The feeder that can read one of these arrays in place, or else any. */
export function feederFor(a: Numbers, b?: Numbers): BlockFeeder {
  usual ??= new BlockFeeder();
  return a.length < BLOCK
    ? usual
    : (owners.get((a as Float64Array).buffer) ?? owners.get((b as Float64Array)?.buffer) ?? usual);
}

/** Hands arrays of any length to a kernel block by block: in place if they lie in its memory, else as copies. */
export class BlockFeeder {
  readonly kernel: Estimator;
  readonly exact: LongAccumulator;
  /** The kernel's memory, which never grows: that would end every view of it. */
  readonly buffer: ArrayBuffer;
  readonly estimate: Float64Array;
  /** Each limb of the long accumulator as two words. Once carried, a limb fits its lower word. */
  readonly limbs: Int32Array;
  readonly #a: Block;
  readonly #b: Block;
  readonly #narrow: Float32Array;

  /** `room` is the bytes for arrays, from the kernel's `HEAP` on. */
  constructor(room = 0) {
    const memory = memoryWith(room);
    this.kernel = instantiate(fastest(estimate), memory);
    this.exact = instantiate(fastest(longAccumulator), memory);
    const { A, B, NARROW, RESULT, LIMBS, LIMB_COUNT } = { ...this.kernel, ...this.exact };
    if (room > 0) owners.set(memory.buffer, this);
    const { buffer } = memory;
    this.buffer = buffer;
    [this.#a, this.#b] = [A, B].map(({ value }) => ({
      address: value,
      view: new Float64Array(buffer, value, BLOCK),
    }));
    this.#narrow = new Float32Array(buffer, NARROW.value, BLOCK);
    this.estimate = new Float64Array(buffer, RESULT.value, 3);
    this.limbs = new Int32Array(buffer, LIMBS.value, 2 * LIMB_COUNT.value);
  }

  /** The nearest fp64 value to the sum of one block or less, or 0 if that is not quickly found. */
  sumFew(values: Float64Array): number {
    this.#a.view.set(values);
    return this.kernel.sumFew(this.#a.address, values.length);
  }

  addValues(values: Numbers, add: AddValues): void {
    const home = this.#addressOf(values);
    for (let start = 0; start < values.length; start += BLOCK) {
      const count = Math.min(BLOCK, values.length - start);
      add(this.#load(this.#a, values, home, start, count), count);
    }
  }

  addProducts(a: Numbers, b: Numbers, addProducts: AddProducts, addValues: AddValues): void {
    const productsAreExact = a instanceof Float32Array && b instanceof Float32Array;
    const aHome = this.#addressOf(a);
    const bHome = this.#addressOf(b);
    for (let start = 0; start < a.length; start += BLOCK) {
      const count = Math.min(BLOCK, a.length - start);
      const left = this.#load(this.#a, a, aHome, start, count);
      // A sum of squares needs one copy.
      const right = a === b && !productsAreExact ? left : this.#load(this.#b, b, bHome, start, count);
      if (productsAreExact) {
        this.kernel.multiply(count);
        addValues(left, count);
      } else addProducts(left, right, count);
    }
  }

  /** Where the kernel can read these values, or 0. */
  #addressOf(values: Numbers): number {
    const areFloats = values instanceof Float64Array || values instanceof Float32Array;
    return values.length >= BLOCK && areFloats && values.buffer === this.buffer ? values.byteOffset : 0;
  }

  /** The address of these values as fp64. A last, short block is always copied, as the kernel pads it. */
  #load({ address, view }: Block, values: Numbers, home: number, start: number, count: number): number {
    if (home !== 0 && count === BLOCK) {
      if (values instanceof Float64Array) return home + 8 * start;
      this.kernel.widen(address, home + 4 * start, count);
    } else if (!ArrayBuffer.isView(values)) for (let i = 0; i < count; i++) view[i] = values[start + i];
    else {
      const part = count === values.length ? values : values.subarray(start, start + count);
      if (part instanceof Float32Array) {
        this.#narrow.set(part);
        this.kernel.widen(address, this.#narrow.byteOffset, count);
      } else view.set(part);
    }
    return address;
  }
}

interface Block {
  readonly address: number;
  readonly view: Float64Array;
}
