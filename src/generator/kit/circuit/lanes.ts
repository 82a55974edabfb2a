import { bitLength } from '../../../numbers/formats/bits.js';
import type { Unpacked } from '../../blocks/index.js';
import { BitHeap, product, traitsOf, unpack } from '../../blocks/index.js';
import type { Signals } from '../../hdl/index.js';
import { anyOf, HIGH, type Signal } from '../../hdl/index.js';
import type { Reduction } from '../definition/reduction.js';

/** One lane's value or exact product. */
export interface Lane {
  readonly term: Unpacked;
  /** Clear where `in_skip` leaves the lane out. The term's significand is then zero. */
  readonly counts: Signal;
}

export function lanesOf({ kind, input, multiplier }: Reduction, inputs: Signals): Lane[] {
  const [as, bs] = [inputs.a, inputs.b].map((port) => port?.split(input.width));
  return as.map((code, lane) => {
    const counts = inputs.in_skip?.bit(lane).not().as(`counts${lane}`) ?? HIGH;
    const a = unpack(code, input);
    const kept = { ...a, significand: a.significand.keepIf(counts) };
    return { term: kind === 'dot' ? product(kept, unpack(bs[lane], input), multiplier) : kept, counts };
  });
}

/** What the lanes add to their set's signs, infinities and NaNs. */
export function traitsOfLanes(lanes: readonly Lane[]): Signal {
  return anyOf(...lanes.map(({ term, counts }) => traitsOf(term).keepIf(counts))).as('item_traits');
}

/** For each lane of a stream, whether `in_skip` lets it count. */
export function countingLanes({ in_skip }: Signals): Signal[] {
  return in_skip?.not().as('counts').split(1) ?? [HIGH];
}

/** How many of these bits are set. */
export function countOf(counts: readonly Signal[]): Signal {
  const heap = new BitHeap(bitLength(BigInt(counts.length)));
  for (const bit of counts) heap.add(bit);
  return heap.sum().as('counted');
}

/** How many of the lanes are not skipped. */
export function countedLanes(lanes: readonly Lane[]): Signal {
  return lanes.length === 1 ? lanes[0].counts : countOf(lanes.map(({ counts }) => counts));
}
