/**
 * Where lanes lie in the quire. Each has an equal share of the 2,048 bits and sits at the top of it, so
 * lanes of different precisions start at the same bit and can use the same shifter.
 */

import { range } from '../../../base/range.js';
import { constant, pack, type Signal } from '../../../generator/hdl/index.js';
import { mask } from '../../../numbers/formats/bits.js';
import { flagOf, MODES, type Mode, QUIRE_BITS } from '../modes.js';
import { byMode, eachLane, laneConstant } from '../vector-circuits.js';

export const SLOT_BITS = QUIRE_BITS / 8;
const ADDER_BITS = 32;

/** An eighth of the quire, and the lanes whose top is there. */
export interface Slot {
  readonly index: number;
  readonly widest: Mode;
}

export const SLOTS: readonly Slot[] = range(8).map((index) => ({
  index,
  widest: MODES.findLast((mode) => flagOf(mode, index >> mode.code) === index) as Mode,
}));

/** A signal of the lane whose top is in this slot; zero at a precision that has none. */
export function inSlot(precision: Signal, slot: Slot, make: (mode: Mode, lane: number) => Signal): Signal {
  const choices = MODES.slice(0, slot.widest.code + 1).map((mode) => make(mode, slot.index >> mode.code));
  return byMode(precision, ({ code }) => choices[code] ?? constant(0, choices[0].width));
}

const gapBelow = (mode: Mode): number => QUIRE_BITS / mode.lanes - mode.quireBits;

/** The bits that belong to a lane. The others stay zero. */
export function usedBits(precision: Signal): Signal {
  return laneConstant(precision, QUIRE_BITS, (mode) => mask(mode.quireBits) << BigInt(gapBelow(mode)));
}

export function lowestBits(precision: Signal): Signal {
  return laneConstant(precision, QUIRE_BITS, (mode) => 1n << BigInt(gapBelow(mode)));
}

/** One bit for each adder block, set where a lane starts. */
export function lowestBlocks(precision: Signal): Signal {
  return laneConstant(
    precision,
    QUIRE_BITS / ADDER_BITS,
    (mode) => 1n << BigInt(gapBelow(mode) / ADDER_BITS),
  );
}

/** Which of eight flags belong to a lane. */
export function usedFlags(precision: Signal): Signal {
  return laneConstant(precision, 8, (mode) => 1n << BigInt(flagOf(mode, 0)));
}

/** Copies each lane's flag over its share of `width` bits. */
export function spread(flags: Signal, precision: Signal, width: number): Signal {
  const bySlot = byMode(precision, (mode) =>
    eachLane(mode, (lane) => flags.bit(flagOf(mode, lane)).replicate(8 / mode.lanes)),
  );
  return pack(bySlot.split(1).map((bit) => bit.replicate(width / 8)));
}
