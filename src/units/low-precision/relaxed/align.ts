import {
  BitHeap,
  Bounded,
  larger,
  type Multiplier,
  multiply,
  type Scaled,
  shiftRight,
} from '../../../generator/blocks/index.js';
import {
  allOf,
  block,
  HIGH,
  reduceTree,
  type Signal,
  type Signals,
  select,
} from '../../../generator/hdl/index.js';
import { FACTOR_PORTS } from '../../../generator/kit/definition/lanes.js';
import { bitLength, ceilLog2 } from '../../../numbers/formats/bits.js';
import type { ProductSum } from '../shared/addend.js';
import { laneProducts, traitsOfProducts, unpackEach } from '../shared/products.js';
import { type RelaxedParams, WORD_BITS, wordsIn } from './e9s12.js';

export interface WordTerms {
  /** Words, or their products. Their exponents share one bias and width, and that of a zero is all zeros. */
  readonly pieces: readonly Scaled[];
  /** The signs, infinities and NaNs of the whole terms. */
  readonly traits: Signal;
}

/** `counts` has a bit for each lane of the first reading, or none where every lane counts. */
export function wordTerms(params: RelaxedParams, inputs: Signals, counts: readonly Signal[] = []): WordTerms {
  const { readings, multiplier = 'dsp' } = params;
  // Without FP32, no word needs its twelfth bit.
  const wordBits = Math.min(WORD_BITS, Math.max(...readings.map(({ formats }) => formats[0].precision)));
  const ways = readings.map(({ formats, lanes }) => {
    const [as, bs] = formats.map((format, side) =>
      unpackEach(inputs[FACTOR_PORTS[side]].low(lanes * format.width), format),
    );
    const wordsOf = (value: Scaled): Scaled[] => split(value, wordsIn(formats[0]), wordBits);
    const factors = as.flatMap((a, lane) =>
      wordsOf({ ...a, significand: a.significand.keepIf(counts[lane] ?? HIGH) }).flatMap((x) =>
        bs ? wordsOf(bs[lane]).map((y) => [x, y]) : [[x]],
      ),
    );
    // Only the traits of these products are used, so their multipliers are never built.
    return { factors, traits: traitsOfProducts(bs ? laneProducts(as, bs, multiplier) : as, counts) };
  });
  const choose = (signals: readonly Signal[]): Signal =>
    inputs.format ? select(inputs.format, signals) : signals[0];
  const exponents = ways.flatMap(({ factors }) => factors.flat().map(({ exponent }) => exponent));
  const offset = Math.min(...exponents.map((exponent) => exponent.offset));
  const max = Math.max(...exponents.map((exponent) => exponent.max));
  const biased = ({ exponent }: Scaled): Signal =>
    exponent.minus(offset).toBits(bitLength(BigInt(max - offset)));
  const word = (choices: readonly Scaled[]): Scaled => ({
    sign: choose(choices.map(({ sign }) => sign)),
    significand: choose(choices.map(({ significand }) => significand)),
    exponent: new Bounded(choose(choices.map(biased)), offset, offset, max),
  });
  const pieces = ways[0].factors.map((sides, slot) =>
    pieceOf(
      sides.map((_, side) => word(ways.map(({ factors }) => factors[slot][side]))),
      multiplier,
    ),
  );
  return { pieces, traits: choose(ways.map(({ traits }) => traits)) };
}

/** A value as words, with no rounding. */
function split({ sign, significand, exponent }: Scaled, words: number, wordBits: number): Scaled[] {
  const padding = words * wordBits - significand.width;
  return significand
    .padLow(padding)
    .split(wordBits)
    .map((bits, i) => ({ sign, significand: bits, exponent: exponent.plus(i * wordBits - padding) }));
}

/** One word, or the product of two. */
function pieceOf(words: readonly Scaled[], multiplier: Multiplier): Scaled {
  const ports = words.map(({ exponent, ...rest }) => ({ ...rest, exponent: exponent.bits }));
  return block('piece', { word: ports }, () => {
    const { sign, significand, exponent } = words.reduce((x, y) => ({
      sign: x.sign.xor(y.sign),
      significand: multiply(x.significand, y.significand, multiplier),
      exponent: x.exponent.plus(y.exponent),
    }));
    const { bits, offset, max } = exponent;
    // A zero with a large exponent would otherwise push the other pieces out of the window.
    const counts = allOf(...words.map((word) => word.significand.any()));
    return {
      sign,
      significand,
      exponent: new Bounded(bits.keepIf(counts).as('exponent'), offset, offset, max),
    };
  });
}

/** The largest of the pieces' exponents, from a tree of comparators. */
export function largestExponent(pieces: readonly Scaled[]): Bounded {
  const exponents = pieces.map(({ exponent }) => exponent.bits);
  const { offset, max } = pieces[0].exponent;
  const bits = block('largest_exponent', { exponent: exponents }, () => reduceTree(exponents, larger));
  return new Bounded(bits, offset, offset, max);
}

/** The weight of the window's lowest bit, where a piece with this exponent fills its top. */
export const windowLsb = (pieces: readonly Scaled[], exponent: Bounded, window: number): Bounded =>
  exponent.plus(pieces[0].significand.width - (window - 1));

/** The sum of the pieces, each truncated to the window of the largest. */
export function truncatedSum({ pieces, traits }: WordTerms, window: number): ProductSum {
  const largest = largestExponent(pieces);
  return {
    width: window + ceilLog2(pieces.length),
    heap: (width) => heapOfPieces(pieces, largest.bits, window, width),
    exponent: windowLsb(pieces, largest, window),
    traits,
  };
}

/** A heap of `width` bits that holds the pieces, truncated. One whose exponent is `filling` reaches the window's top. */
export function heapOfPieces(
  pieces: readonly Scaled[],
  filling: Signal,
  window: number,
  width: number,
): BitHeap {
  const heap = new BitHeap(width);
  for (const { sign, significand, exponent } of pieces) {
    const distance = new Bounded(filling.sub(exponent.bits.zeroExtend(filling.width))).toDistance(window - 1);
    heap.addOrSubtract(shiftRight(significand, distance, window - 1).kept, sign);
  }
  return heap;
}
