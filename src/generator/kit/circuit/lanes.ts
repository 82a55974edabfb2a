import { bitLength } from '../../../numbers/formats/bits.js';
import type { Unpacked } from '../../blocks/index.js';
import { BitHeap, product, traitsOf, unpack } from '../../blocks/index.js';
import type { Signals } from '../../hdl/index.js';
import { anyOf, HIGH, type Signal } from '../../hdl/index.js';
import type { Reduction } from '../definition/reduction.js';
import { SetTracker } from './sets.js';

/** One lane's value or exact product. */
export interface Lane {
  readonly term: Unpacked;
  /** Clear where `in_skip` leaves the lane out. The term's significand is then zero. */
  readonly counts: Signal;
  readonly isAddend?: boolean;
}

/** An addend comes last, and counts only in a set's first item. */
export function lanesOf(
  reduction: Pick<Reduction, 'formats' | 'multiplier' | 'addend'>,
  inputs: Signals,
  taken = inputs.in_valid,
): Lane[] {
  const {
    formats: [first, second],
    multiplier,
    addend,
  } = reduction;
  const keptIf = (value: Unpacked, counts: Signal): Unpacked => ({
    ...value,
    significand: value.significand.keepIf(counts),
  });
  const bs = second && inputs.b.split(second.width);
  const lanes = inputs.a.split(first.width).map((code, lane) => {
    const counts = inputs.in_skip?.bit(lane).not().as(`counts${lane}`) ?? HIGH;
    const a = keptIf(unpack(code, first), counts);
    return { term: second ? product(a, unpack(bs[lane], second), multiplier) : a, counts };
  });
  if (!addend) return lanes;
  const counts = new SetTracker(taken, inputs.in_last).first;
  return [...lanes, { term: keptIf(unpack(inputs.c, addend), counts), counts, isAddend: true }];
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
  const counts = lanes.flatMap((lane) => (lane.isAddend ? [] : lane.counts));
  return counts.length === 1 ? counts[0] : countOf(counts);
}
