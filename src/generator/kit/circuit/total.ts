import { BitHeap, counterInputs } from '../../blocks/bit-heap.js';
import { runningSum } from '../../blocks/running-sum.js';
import { block, currentGoal, LOW, Register, type Signal } from '../../hdl/index.js';
import { adderDelay } from '../../hdl/timing/cells.js';
import { levelDelay } from '../../targets/index.js';
import type { SetTracker } from './sets.js';

/** A register that adds up `addend` + `carry` over each set. */
export function accumulate(set: SetTracker, addend: Signal, carry: Signal = LOW): Signal {
  return block('accumulator', { addend, carry }, () => {
    return runningSum('total', addend, carry, set.taken, (total) => set.soFar(total)).total;
  });
}

/** The same for a heap. The total takes the last input of its last counters, and one adder ends both. */
export function accumulateHeap(set: SetTracker, heap: BitHeap): Signal {
  // At a clock too fast for that loop, the heap is summed in front of a plain accumulator.
  const { period, target } = currentGoal();
  const loop = target.register.overhead + 3 * levelDelay(target) + adderDelay(target, heap.width);
  if (period !== undefined && loop > period) return accumulate(set, heap.sum());
  const rows = heap.compressedTo(counterInputs() - 1);
  return block('accumulator', { row: rows }, () => {
    const total = new Register('total', heap.width);
    const last = new BitHeap(heap.width);
    for (const row of [...rows, set.soFar(total)]) last.add(row);
    return total.next(last.sum(), set.taken);
  });
}
