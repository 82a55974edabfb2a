/** Sohn's architectures, which normalise the two words of the sum before they add them. */
import {
  anticipateDifference,
  Bounded,
  type CarrySave,
  normalize,
  type Scaled,
  shiftLeft,
  shortAdd,
  stickyTree,
} from '../../../generator/blocks/index.js';
import { block, concat, HIGH, LOW, mux, type Signal, stageBoundary } from '../../../generator/hdl/index.js';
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

/** A bit for the carry, and one for the sign. */
const SPARE_BITS = 2;

export function earlyNormalizedSum(x: UnaddedProduct, y: UnaddedProduct, precision: number): Scaled {
  const keep = precision + ROUNDING_BITS;
  const order = orderOf(x, y);
  const [larger, smaller] = alignWithSticky(x.words, y.words, order, keep);
  const moved = anticipateDifference(larger, smaller).keepIf(order.subtract).as('moved');
  const words = eachWord(compressed(larger, smaller, order.subtract, SPARE_BITS), (word) =>
    shiftLeft(word, moved),
  );
  return addNormalized(words, order.sign, order.exponent.plus(x.words[0].width), moved, keep);
}

/** The marked boundaries end the paper's first two stages. */
export function earlyDualPathSum(x: UnaddedProduct, y: UnaddedProduct, precision: number): Scaled {
  const keep = precision + ROUNDING_BITS;
  const order = orderOf(x, y);
  const [first, second] = [registered('first', x.words), registered('second', y.words)];
  const close = closePath(first, second, order);
  const far = block('far_path', { first, second }, () =>
    compressed(...alignWithSticky(first, second, order, keep), order.subtract, SPARE_BITS),
  );
  const [closeWords, farWords] = [registered('close', close.words), registered('far', far)];
  const isClose = isNear(order);
  const words = eachWord(farWords, (word, i) =>
    mux(isClose, closeWords[i].padLow(word.width - closeWords[i].width), word),
  );
  const sign = mux(isClose, x.sign, order.sign);
  return addNormalized(words, sign, order.exponent.plus(first[0].width), close.moved.keepIf(isClose), keep);
}

function registered(name: string, [sum, carry]: CarrySave): CarrySave {
  const [first, second] = Object.values(stageBoundary({ [`${name}Sum`]: sum, [`${name}Carry`]: carry }));
  return [first, second];
}

/** x − y, normalised. Nothing is swapped: the product with the lower exponent moves two places at most. */
function closePath(x: CarrySave, y: CarrySave, { swap, gap }: Order): { words: CarrySave; moved: Signal } {
  return block('close_path', { x, y, swap, gap }, () => {
    const [first, second] = [alignNear(x, gap.keepIf(swap)), alignNear(y, gap.keepIf(swap.not()))];
    const moved = anticipateDifference(first, second);
    return {
      words: eachWord(compressed(first, second, HIGH, SPARE_BITS), (word) => shiftLeft(word, moved)),
      moved,
    };
  });
}

/**
 * Swaps and aligns. What the two words lose can add up to a carry, which an OR would miss, so each word
 * ends in half of that carry, and one of them in the sticky bit.
 */
function alignWithSticky(
  x: CarrySave,
  y: CarrySave,
  { swap, gap }: Order,
  keep: number,
): [CarrySave, CarrySave] {
  return block('align', { x, y, swap, gap }, () => {
    const [larger, smaller] = swapped(swap, x, y);
    const guardBits = Math.max(NEAR_GAP, keep + FAR_ZEROS - 1 - x[0].width);
    const width = x[0].width + guardBits;
    const aligned = alignFar(smaller, gap, width);
    const { carry, sticky } = stickyTree(eachWord(aligned, (word) => word.dropHigh(width)));
    return [
      eachWord(larger, (word) => word.padLow(guardBits + 2)),
      eachWord(aligned, (word, i) => concat(word.high(width), carry, i === 0 ? sticky : LOW)),
    ];
  });
}

/** The short adder, and the few places of shift that an anticipated or a far sum may still need. */
function addNormalized(
  words: CarrySave,
  sign: Signal,
  carryPlace: Bounded,
  moved: Signal,
  keep: number,
): Scaled {
  const top = shortAdd(words, 1 + keep + FAR_ZEROS);
  const negative = top.kept.msb;
  const { kept, sticky, distance } = normalize(top.kept.dropHigh(1), {
    keep,
    leading: negative,
    most: FAR_ZEROS,
  });
  const place = carryPlace.minus(new Bounded(moved));
  return normalizedSum(sign, { kept, sticky: sticky.or(top.sticky) }, place, distance, negative);
}
