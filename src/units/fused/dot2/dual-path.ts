import {
  anticipateSum,
  type CarrySave,
  compress42,
  type Normalized,
  normalize,
  type Scaled,
  shiftLeft,
  shortAdd,
} from '../../../generator/blocks/index.js';
import { block, HIGH, mux, named, type Signal } from '../../../generator/hdl/index.js';
import {
  alignFar,
  alignNear,
  compressed,
  FAR_ZEROS,
  isNear,
  NEAR_GAP,
  normalizedSum,
  ROUNDING_BITS,
} from './paths.js';
import { eachWord, type Order, orderOf, swapped, type UnaddedProduct } from './products.js';

/** Yao's two paths. Each normalises after its adder, and both feed one rounder. */
export function dualPathSum(x: UnaddedProduct, y: UnaddedProduct, precision: number): Scaled {
  const keep = precision + ROUNDING_BITS;
  const order = orderOf(x, y);
  const [larger, smaller] = swapped(order.swap, x.words, y.words);
  const near = nearPath(larger, smaller, order.gap, keep);
  const far = farPath(larger, smaller, order, keep);
  const takesNear = isNear(order);
  const chosen = {
    kept: mux(takesNear, near.kept, far.kept),
    sticky: mux(takesNear, near.sticky, far.sticky),
  };
  const moved = mux(takesNear, near.distance, far.distance.zeroExtend(near.distance.width));
  const sign = order.sign.xor(takesNear.and(near.flips));
  return normalizedSum(sign, chosen, order.exponent.plus(larger[0].width), moved);
}

/** Subtracts in ones' complement, so that the sum's inverse or the sum + 1 is the magnitude. */
function nearPath(
  larger: CarrySave,
  smaller: CarrySave,
  gap: Signal,
  keep: number,
): Normalized & { flips: Signal } {
  return block('near_path', { larger, smaller, gap }, () => {
    const width = larger[0].width + NEAR_GAP + 2;
    const inverted = larger.map((word) => word.padLow(NEAR_GAP).zeroExtend(width).not());
    const aligned = alignNear(smaller, gap).map((word) => word.zeroExtend(width));
    const words = compress42([...aligned, ...inverted], [HIGH]);
    const sum = words[0].add(words[1]);
    const magnitude = mux(sum.msb, sum.not(), sum.add(1)).dropHigh(1);
    const foreseen = anticipateSum(words);
    named({ sum, magnitude, foreseen });
    const { kept, sticky, distance } = normalize(shiftLeft(magnitude, foreseen), { keep, most: 1 });
    return { kept, sticky, distance: foreseen.add(0, distance), flips: sum.msb.not() };
  });
}

/** Adds only the bits that can reach the result. */
function farPath(larger: CarrySave, smaller: CarrySave, { gap, subtract }: Order, keep: number): Normalized {
  return block('far_path', { larger, smaller, gap, subtract }, () => {
    const reach = Math.max(larger[0].width, keep + FAR_ZEROS);
    const padded = eachWord(larger, (word) => word.padLow(reach));
    const top = shortAdd(compressed(padded, alignFar(smaller, gap, reach), subtract, 1), keep + FAR_ZEROS);
    const { kept, sticky, distance } = normalize(top.kept, { keep, most: FAR_ZEROS });
    return { kept, sticky: sticky.or(top.sticky), distance };
  });
}
