import { bitLength } from '../../../numbers/formats/bits.js';
import { BitHeap, LUT_INPUTS } from '../../blocks/bit-heap.js';
import { block, HIGH, LOW, Register, type Signal, type Signals } from '../../hdl/index.js';
import type { SetTracker } from './circuit.js';

/** For each lane of a stream, whether `in_skip` lets it count. */
export function countingLanes({ in_skip }: Signals): Signal[] {
  return in_skip?.not().as('counts').split(1) ?? [HIGH];
}

/** High once the set has more than `most` terms. */
export function tooManyTerms(set: SetTracker, counts: readonly Signal[], most: number): Signal {
  const heap = new BitHeap(bitLength(BigInt(counts.length)));
  for (const bit of counts) heap.add(bit);
  return set.exceeds(most, heap.sum().as('counted'));
}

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
