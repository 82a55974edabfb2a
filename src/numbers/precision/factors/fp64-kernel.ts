import { instantiate, type Kernel, PAGE_BYTES } from '../../exact/wasm.js';
import { wasm } from '../generated/fp64.js';

/** See assembly/precision/fp64.ts. Arrays are given by address. */
export interface Fp64Kernel extends Kernel {
  readonly HEAP: WebAssembly.Global;
  readonly WIDTH: WebAssembly.Global;
  scatter(y: number, indices: number, factor: number, x: number, count: number): void;
  configure(address: number, order: number): void;
  factorise(pivots: number, spare: number, tiny: number): void;
  substitute(pivots: number, x: number): void;
}

/** A kernel with memory of its own. */
export function fp64Kernel(): Fp64Kernel {
  return instantiate(wasm);
}

/** The kernel's memory, grown to reach this address. Growing ends all earlier views of it. */
export function memoryUpTo({ memory }: Fp64Kernel, end: number): ArrayBuffer {
  const missing = end - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  return memory.buffer;
}
