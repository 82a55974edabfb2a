/** What Yao's and Sohn's architectures share. */
import { atLeastConstant, type CarrySave, compress42, shiftRight } from '../../../generator/blocks/index.js';
import { mux, type Signal } from '../../../generator/hdl/index.js';
import { bitLength } from '../../../numbers/formats/bits.js';
import { eachWord, type Order } from './products.js';

/** Products lie in [1, 4), so they can cancel while their exponents are this far apart. */
export const NEAR_GAP = 2;
/** Beyond that gap, a sum has at most this many zeros, counted from the place of its carry. */
export const FAR_ZEROS = 3;
/** Bits that the rounder needs beyond the precision: one to round by, and one to judge tininess. */
export const ROUNDING_BITS = 2;

export function isNear({ gap, subtract }: Order): Signal {
  return subtract.and(atLeastConstant(gap, BigInt(NEAR_GAP + 1)).not()).as('isNear');
}

export function alignNear(words: CarrySave, gap: Signal): CarrySave {
  return eachWord(words, (word) => shiftRight(word, gap.resize(2), word.width + NEAR_GAP).kept);
}

/** Shifts right and loses nothing. The shift stops at `reach`, where the product is no more than sticky. */
export function alignFar(words: CarrySave, gap: Signal, reach: number): CarrySave {
  const distance = mux(atLeastConstant(gap, BigInt(reach)), reach, gap.resize(bitLength(BigInt(reach))));
  return eachWord(words, (word) => shiftRight(word, distance, word.width + reach).kept);
}

/** x ± y in two words, with `spare` more bits on top. A `short` difference is x − y − 1. */
export function compressed(
  x: CarrySave,
  y: CarrySave,
  subtract: Signal,
  spare: number,
  short?: 'short',
): CarrySave {
  const widen = (word: Signal): Signal => word.zeroExtend(word.width + spare);
  return compress42(
    [...x.map(widen), ...y.map((word) => widen(word).invertIf(subtract))],
    short ? [subtract] : [subtract, subtract],
  );
}
