/** Sohn's architectures, which normalise the two words of the sum before they add them. */
import {
  anticipateDifference,
  Bounded,
  type CarrySave,
  lowOnes,
  shiftRight,
  stickyTree,
  type Unadded,
} from '../../../generator/blocks/index.js';
import { block, concat, HIGH, LOW, mux, type Signal, stageBoundary } from '../../../generator/hdl/index.js';
import { alignNear, compressed, FAR_ZEROS, isNear, NEAR_GAP, ROUNDING_BITS } from './paths.js';
import { eachWord, type Order, orderOf, swapped, type UnaddedProduct } from './products.js';

export function earlyNormalizedSum(x: UnaddedProduct, y: UnaddedProduct, precision: number): Unadded {
  const order = orderOf(x, y);
  const [larger, smaller] = alignWithSticky(x.words, y.words, order, precision);
  const { words, moved, negative } = normalizedWords(larger, smaller, order.subtract);
  const top = order.exponent.plus(x.words[0].width).minus(new Bounded(moved));
  // An addition does not move, and lies in [1, 8).
  return { sign: order.sign.xor(negative), words, top, zeros: 2 };
}

/** The marked boundaries end the paper's first two stages. */
export function earlyDualPathSum(x: UnaddedProduct, y: UnaddedProduct, precision: number): Unadded {
  const order = orderOf(x, y);
  const [first, second] = [registered('first', x.words), registered('second', y.words)];
  const close = closePath(first, second, order);
  const far = block('far_path', { first, second }, () =>
    compressed(...alignWithSticky(first, second, order, precision), order.subtract, 1),
  );
  const [closeWords, farWords] = [registered('close', close.words), registered('far', far)];
  const isClose = isNear(order);
  const words = eachWord(farWords, (word, i) =>
    mux(isClose, closeWords[i].padLow(word.width - closeWords[i].width), word),
  );
  const sign = mux(isClose, x.sign.xor(close.negative), order.sign);
  const top = order.exponent.plus(first[0].width).minus(new Bounded(close.moved.keepIf(isClose)));
  return { sign, words, top, zeros: FAR_ZEROS };
}

function registered(name: string, [sum, carry]: CarrySave): CarrySave {
  const [first, second] = Object.values(stageBoundary({ [`${name}Sum`]: sum, [`${name}Carry`]: carry }));
  return [first, second];
}

/** Two words with the sum |x ± y|, after they have `moved` left from the place of its carry. */
interface Moved {
  readonly words: CarrySave;
  readonly moved: Signal;
  readonly negative: Signal;
}

/** Nothing is swapped: the product with the lower exponent moves two places at most. */
function closePath(x: CarrySave, y: CarrySave, { swap, gap }: Order): Moved {
  return block('close_path', { x, y, swap, gap }, () =>
    normalizedWords(alignNear(x, gap.keepIf(swap)), alignNear(y, gap.keepIf(swap.not())), HIGH),
  );
}

/** A difference is compressed one short. Its words or their inverses, and a last column of ones, add up to the magnitude. */
function normalizedWords(x: CarrySave, y: CarrySave, subtract: Signal): Moved {
  const moved = anticipateDifference(x, y).keepIf(subtract).as('moved');
  const [a, b] = compressed(x, y, subtract, 1, 'short');
  const { carry } = stickyTree([a.dropHigh(1), b.dropHigh(1)]);
  const negative = subtract.and(a.msb.xor(b.msb).xor(carry)).as('negative');
  const words = eachWord([a, b], (word, i) =>
    concat(shiftByCount(word, moved, i === 0 ? HIGH : LOW).invertIf(negative), subtract),
  );
  return { words, moved, negative };
}

/** Long steps first, since a count's top bit is the first to be known. */
function shiftByCount(value: Signal, count: Signal, below: Signal): Signal {
  return block('shift_by_count', { value, count, below }, () =>
    count.split(1).reduceRight((word, moves, level) => {
      const shifted = concat(word, below.replicate(2 ** level)).low(word.width);
      return mux(moves, shifted, word).as(`by${2 ** level}`);
    }, value),
  );
}

/**
 * Swaps and aligns. What the two words lose can add up to a carry, which an OR would miss. A tree reads
 * those columns where they stand, beside the shifter. Each word ends in half of that carry, and one of them
 * in the sticky bit.
 */
function alignWithSticky(
  x: CarrySave,
  y: CarrySave,
  { swap, gap }: Order,
  precision: number,
): [CarrySave, CarrySave] {
  return block('align', { x, y, swap, gap }, () => {
    const [larger, smaller] = swapped(swap, x, y);
    const { width } = x[0];
    const guardBits = Math.max(NEAR_GAP, precision + ROUNDING_BITS + FAR_ZEROS - 1 - width);
    const distance = new Bounded(gap).toDistance(width + guardBits);
    const { carry, sticky } = stickyTree(smaller, lowOnes(distance, width + guardBits).dropLow(guardBits));
    return [
      eachWord(larger, (word) => word.padLow(guardBits + 2)),
      eachWord(smaller, (word, i) =>
        concat(shiftRight(word, distance, width + guardBits).kept, carry, i === 0 ? sticky : LOW),
      ),
    ];
  });
}
