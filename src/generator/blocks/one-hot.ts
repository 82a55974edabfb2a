import { ceilLog2 } from '../../numbers/formats/bits.js';
import { anyOf, pack, type Signal } from '../hdl/index.js';

/** `count` bits, with bit `index` set. None is set for an index past the end. */
export function decode(index: Signal, count: number): Signal {
  const reach = Math.min(count, 2 ** index.width);
  return pack(Array.from({ length: reach }, (_, place) => index.eq(place))).zeroExtend(count);
}

/** The place of the one bit that is set; zero if none is. */
export function encodeOneHot(word: Signal): Signal {
  const bits = word.split(1);
  return pack(
    Array.from({ length: ceilLog2(word.width) }, (_, level) =>
      anyOf(...bits.filter((_, place) => (place >> level) & 1)),
    ),
  );
}

/** The word with only its lowest set bit left. */
export function lowestSetBit(word: Signal): Signal {
  return word.and(word.negate());
}
