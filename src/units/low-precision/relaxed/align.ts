import {
  BitHeap,
  Bounded,
  larger,
  multiply,
  type Scaled,
  shiftRight,
  type Unpacked,
} from '../../../generator/blocks/index.js';
import { block, HIGH, reduceTree, type Signal, type Signals, select } from '../../../generator/hdl/index.js';
import { bitLength } from '../../../numbers/formats/bits.js';
import { laneProducts, traitsOfProducts, unpackEach } from '../shared/products.js';
import { PRODUCT_BITS, type RelaxedParams, WORD_BITS, wordsIn } from './e9s12.js';

/** What the multipliers give. */
export interface WordProducts {
  /** Their exponents share one bias and width, and that of a zero is all zeros. */
  readonly pieces: readonly Scaled[];
  /** The signs, infinities and NaNs of the whole products. */
  readonly traits: Signal;
}

/** `counts` has a bit for each lane of the first reading, or none where every lane counts. */
export function wordProducts(
  params: RelaxedParams,
  inputs: Signals,
  counts: readonly Signal[] = [],
): WordProducts {
  const { readings, multiplier } = params;
  const ways = readings.map(({ formats: [format], lanes }) => {
    const [as, bs] = [inputs.a, inputs.b].map((port) => unpackEach(port.low(lanes * format.width), format));
    const factors = as.flatMap((a, lane) => {
      const kept = { ...a, significand: a.significand.keepIf(counts[lane] ?? HIGH) };
      return split(kept, wordsIn(format)).flatMap((x) => split(bs[lane], wordsIn(format)).map((y) => [x, y]));
    });
    // Only the traits of these products are used, so their multipliers are never built.
    return { factors, traits: traitsOfProducts(laneProducts(as, bs, multiplier), counts) };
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
  const pieces = ways[0].factors.map((_, slot) => {
    const [x, y] = [0, 1].map((side) => word(ways.map(({ factors }) => factors[slot][side])));
    return wordProduct(x, y, params);
  });
  return { pieces, traits: choose(ways.map(({ traits }) => traits)) };
}

/** A value as E9S12 words, with no rounding. */
function split({ sign, significand, exponent }: Unpacked, words: number): Scaled[] {
  const padding = words * WORD_BITS - significand.width;
  return significand
    .padLow(padding)
    .split(WORD_BITS)
    .map((bits, i) => ({ sign, significand: bits, exponent: exponent.plus(i * WORD_BITS - padding) }));
}

function wordProduct(x: Scaled, y: Scaled, { multiplier }: RelaxedParams): Scaled {
  const ports = ({ exponent, ...rest }: Scaled): object => ({ ...rest, exponent: exponent.bits });
  return block('word_product', { x: ports(x), y: ports(y) }, () => {
    const { bits, offset, max } = x.exponent.plus(y.exponent);
    // A zero with a large exponent would otherwise push the other products out of the window.
    const counts = x.significand.any().and(y.significand.any());
    return {
      sign: x.sign.xor(y.sign),
      significand: multiply(x.significand, y.significand, multiplier),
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

/** The weight of the window's lowest bit, where a product with this exponent fills its top. */
export const windowLsb = (exponent: Bounded, window: number): Bounded =>
  exponent.plus(PRODUCT_BITS - (window - 1));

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
