import { type CompressedRows, eachEntry } from '../sparse.js';
import { type Substitution, TINY_PIVOT } from './factors.js';
import { fp64Kernel, memoryUpTo } from './fp64-kernel.js';

export function denseLu(matrix: CompressedRows): Substitution {
  const [order] = matrix.shape;
  const padded = 4 * Math.ceil(order / 4);
  const kernel = fp64Kernel();
  const spare = kernel.HEAP.value + 8 * padded * padded;
  const pivots = spare + 8 * kernel.WIDTH.value * padded;
  const buffer = memoryUpTo(kernel, pivots + 4 * padded);

  const entries = new Float64Array(buffer, kernel.HEAP.value, padded * padded);
  eachEntry(matrix, (row, column, value) => {
    entries[row * padded + column] = value;
  });
  for (let i = order; i < padded; i++) entries[i * padded + i] = 1;
  kernel.configure(kernel.HEAP.value, padded);
  kernel.factorise(pivots, spare, TINY_PIVOT);

  const work = new Float64Array(buffer, spare, padded);
  return (x) => {
    work.fill(0, order).set(x);
    kernel.substitute(pivots, spare);
    x.set(work.subarray(0, order));
  };
}
