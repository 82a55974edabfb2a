import { BitHeap, LUT_INPUTS } from '../../blocks/bit-heap.js';
import { block, LOW, Register, type Signal } from '../../hdl/index.js';
import type { SetTracker } from './sets.js';

/** A register that adds up `addend` + `carry` over each set. */
export function accumulate(set: SetTracker, addend: Signal, carry: Signal = LOW): Signal {
  return block('accumulator', { addend, carry }, () => {
    const total = new Register('total', addend.width);
    return total.next(set.soFar(total).add(addend, carry), set.taken);
  });
}

/** The same for a heap. The total takes the sixth input of its last wide counters, and one adder ends both. */
export function accumulateHeap(set: SetTracker, heap: BitHeap): Signal {
  const rows = heap.compressedTo(LUT_INPUTS - 1);
  return block('accumulator', { row: rows }, () => {
    const total = new Register('total', heap.width);
    const last = new BitHeap(heap.width);
    for (const row of [...rows, set.soFar(total)]) last.add(row);
    return total.next(last.sum(), set.taken);
  });
}
