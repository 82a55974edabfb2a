import { instantiate, type Kernel } from '../../exact/wasm.js';
import { wasm } from '../generated/dense.js';
import { type CompressedRows, eachEntry } from '../sparse.js';
import { type Substitution, TINY_PIVOT } from './factors.js';

/** See assembly/precision/dense.ts. */
interface DenseKernel extends Kernel {
  readonly HEAP: WebAssembly.Global;
  readonly WIDTH: WebAssembly.Global;
  configure(address: number, order: number): void;
  factorise(pivots: number, spare: number, tiny: number): void;
  substitute(pivots: number, x: number): void;
}

export function denseLu(matrix: CompressedRows): Substitution {
  const [order] = matrix.shape;
  const padded = 4 * Math.ceil(order / 4);
  const kernel = instantiate<DenseKernel>(wasm);
  const spare = kernel.HEAP.value + 8 * padded * padded;
  const pivots = spare + 8 * kernel.WIDTH.value * padded;
  kernel.memory.grow(Math.ceil((pivots + 4 * padded) / 2 ** 16));

  const entries = new Float64Array(kernel.memory.buffer, kernel.HEAP.value, padded * padded);
  eachEntry(matrix, (row, column, value) => {
    entries[row * padded + column] = value;
  });
  for (let i = order; i < padded; i++) entries[i * padded + i] = 1;
  kernel.configure(kernel.HEAP.value, padded);
  kernel.factorise(pivots, spare, TINY_PIVOT);

  const work = new Float64Array(kernel.memory.buffer, spare, padded);
  return (x) => {
    work.fill(0, order).set(x);
    kernel.substitute(pivots, spare);
    x.set(work.subarray(0, order));
  };
}
