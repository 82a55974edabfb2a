/** Yao's architectures, which normalise after they add. */
import {
  anticipateSum,
  Bounded,
  bothSums,
  type CarrySave,
  type Normalized,
  normalize,
  normalizeBy,
  type Scaled,
  shortAdd,
} from '../../../generator/blocks/index.js';
import { block, concat, HIGH, mux, named, type Signal } from '../../../generator/hdl/index.js';
import { alignFar, alignNear, compressed, FAR_ZEROS, isNear, NEAR_GAP, ROUNDING_BITS } from './paths.js';
import { eachWord, type Order, orderOf, swapped, type UnaddedProduct } from './products.js';

/** The baseline of Yao and of Sohn: one path, whose adder and normaliser span both products end to end. */
export function traditionalSum(x: UnaddedProduct, y: UnaddedProduct, precision: number): Scaled {
  const keep = precision + ROUNDING_BITS;
  const { swap, gap, subtract, sign, exponent } = orderOf(x, y);
  const [larger, smaller] = swapped(swap, x.words, y.words);
  const reach = Math.max(larger[0].width, keep + FAR_ZEROS);
  const padded = eachWord(larger, (word) => word.padLow(reach));
  const words = compressed(padded, alignFar(smaller, gap, reach), subtract, 3, 'short');
  // A column below makes an addition one short as well.
  const short = eachWord(words, (word, i) => (i === 0 ? concat(word, subtract) : word.padLow(1)));
  const { magnitude, foreseen, negative } = addAndAnticipate(short);
  const sum = normalizedBy(magnitude.dropLow(1), foreseen, keep);
  return scaled(sign.xor(negative), sum, exponent.plus(larger[0].width + 1));
}

/** Two paths, which feed one rounder. */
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
    distance: mux(takesNear, near.distance, far.distance.zeroExtend(near.distance.width)),
  };
  const sign = order.sign.xor(takesNear.and(near.negative));
  return scaled(sign, chosen, order.exponent.plus(larger[0].width));
}

function nearPath(
  larger: CarrySave,
  smaller: CarrySave,
  gap: Signal,
  keep: number,
): Normalized & { negative: Signal } {
  return block('near_path', { larger, smaller, gap }, () => {
    const padded = eachWord(larger, (word) => word.padLow(NEAR_GAP));
    const { magnitude, foreseen, negative } = addAndAnticipate(
      compressed(padded, alignNear(smaller, gap), HIGH, 2, 'short'),
    );
    return { ...normalizedBy(magnitude, foreseen, keep), negative };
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

/** The words are one short, so their sum's inverse or their sum + 1 is the magnitude, and nothing is negated. */
function addAndAnticipate(words: CarrySave): Record<'magnitude' | 'foreseen' | 'negative', Signal> {
  const [sum, plusOne] = bothSums(...words);
  const [magnitude, foreseen] = [mux(sum.msb, sum.not(), plusOne).dropHigh(1), anticipateSum(words)];
  named({ magnitude, foreseen });
  return { magnitude, foreseen, negative: sum.msb };
}

function normalizedBy(magnitude: Signal, foreseen: Signal, keep: number): Normalized {
  const { kept, sticky, distance, further } = normalizeBy(magnitude, foreseen, { keep });
  return { kept, sticky, distance: distance.add(0, further) };
}

/** `top` is the weight of the sum's top bit before it moved. */
function scaled(sign: Signal, { kept, sticky, distance }: Normalized, top: Bounded): Scaled {
  const exponent = top.minus(new Bounded(distance)).minus(kept.width).as('exponent');
  return { sign, significand: concat(kept, sticky), exponent };
}
