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

/** An addition does not move, and lies in [1, 8). */
const ADDITION_ZEROS = 2;

const keptBits = (precision: number, zeros: number): number => precision + ROUNDING_BITS + zeros;

export function earlyNormalizedSum(x: UnaddedProduct, y: UnaddedProduct, precision: number): Unadded {
  const order = orderOf(x, y);
  const [larger, smaller] = alignWithSticky(x.words, y.words, order, precision);
  const { words, moved, negative } = normalizedWords(
    larger,
    smaller,
    order.subtract,
    keptBits(precision, ADDITION_ZEROS),
  );
  const top = order.exponent.plus(x.words[0].width).minus(new Bounded(moved));
  return { sign: order.sign.xor(negative), words, top, zeros: ADDITION_ZEROS };
}

/** The marked boundaries end the paper's first two stages. */
export function earlyDualPathSum(x: UnaddedProduct, y: UnaddedProduct, precision: number): Unadded {
  const order = orderOf(x, y);
  const [first, second] = [registered('first', x.words), registered('second', y.words)];
  const keep = keptBits(precision, FAR_ZEROS);
  const close = closePath(first, second, order, keep);
  const far = block('far_path', { first, second }, () => {
    const whole = compressed(...alignWithSticky(first, second, order, precision), order.subtract, 1);
    const [a, b] = eachWord(whole, (word) => word.padLow(Math.max(0, keep - word.width)));
    return endingIn([a.high(keep), b.high(keep)], stickyTree([a.dropHigh(keep), b.dropHigh(keep)]));
  });
  const [closeWords, farWords] = [registered('close', close.words), registered('far', far)];
  const isClose = isNear(order);
  const words = eachWord(farWords, (word, i) => mux(isClose, closeWords[i], word));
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
function closePath(x: CarrySave, y: CarrySave, { swap, gap }: Order, keep: number): Moved {
  return block('close_path', { x, y, swap, gap }, () =>
    normalizedWords(alignNear(x, gap.keepIf(swap)), alignNear(y, gap.keepIf(swap.not())), HIGH, keep),
  );
}

/**
 * A difference is compressed one short: its words or their inverses, and a carry in, add up to the magnitude.
 * Only `keep` columns are shifted. A tree reads the others where they stand.
 */
function normalizedWords(x: CarrySave, y: CarrySave, subtract: Signal, keep: number): Moved {
  const moved = anticipateDifference(x, y).keepIf(subtract).as('moved');
  const [a, b] = compressed(x, y, subtract, 1, 'short');
  const { carry } = stickyTree([a.dropHigh(1), b.dropHigh(1)]);
  const negative = subtract.and(a.msb.xor(b.msb).xor(carry)).as('negative');
  const short = Math.max(0, keep - a.width);
  // Columns that come in from below must pass a difference's carry on.
  const whole: CarrySave = [concat(a, subtract.replicate(short)), b.padLow(short)];
  const rest = eachWord(whole, (word) => word.dropHigh(keep));
  const movesUp = lowOnes(moved, a.width).reverse();
  const left = stickyTree(rest, movesUp.high(rest[0].width).not());
  const kept = eachWord(whole, (word, i) =>
    shiftByCount(word, moved, i === 0 ? HIGH : LOW)
      .high(keep)
      .invertIf(negative),
  );
  const words = endingIn(kept, {
    carry: mux(negative, left.carry.not(), left.carry.or(left.passes.and(subtract))),
    sticky: mux(subtract, left.passes.not(), left.sticky),
  });
  return { words, moved, negative };
}

/** Two more columns stand for all below: each word has half of their carry, and one the sticky bit. */
function endingIn(words: CarrySave, { carry, sticky }: { carry: Signal; sticky: Signal }): CarrySave {
  return eachWord(words, (word, i) => concat(word, carry, i === 0 ? sticky : LOW));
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
 * those columns where they stand, beside the shifter.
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
    const lost = stickyTree(smaller, lowOnes(distance, width + guardBits).dropLow(guardBits));
    return [
      eachWord(larger, (word) => word.padLow(guardBits + 2)),
      endingIn(
        eachWord(smaller, (word) => shiftRight(word, distance, width + guardBits).kept),
        lost,
      ),
    ];
  });
}
