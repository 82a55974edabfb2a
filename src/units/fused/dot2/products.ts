import {
  addPartialProducts,
  BitHeap,
  Bounded,
  type CarrySave,
  isNormalized,
  normalize,
  product,
  type Unpacked,
} from '../../../generator/blocks/index.js';
import { block, mux, type Signal } from '../../../generator/hdl/index.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';

/** What the sum of two products needs besides their significands. */
export interface Order {
  /** Set where the second product leads: it has the larger exponent, or the first is zero. */
  readonly swap: Signal;
  /** The distance between the exponents. It means nothing where a product is zero. */
  readonly gap: Signal;
  readonly subtract: Signal;
  /** The leading product's sign and exponent. */
  readonly sign: Signal;
  readonly exponent: Bounded;
}

export function orderOf(x: Omit<Unpacked, 'significand'>, y: Omit<Unpacked, 'significand'>): Order {
  const [first, second] = [x.exponent.bits, y.exponent.bits];
  return block('order', { first, second }, () => {
    const difference = first.zeroExtend(first.width + 1).sub(second.zeroExtend(first.width + 1));
    const swap = x.isZero.or(difference.msb.and(y.isZero.not()));
    return {
      swap,
      gap: mux(difference.msb, second.sub(first), difference.dropHigh(1)),
      subtract: x.sign.xor(y.sign),
      sign: mux(swap, y.sign, x.sign),
      exponent: Bounded.mux(swap, y.exponent, x.exponent),
    };
  });
}

/** A product before its last addition. Unless it is zero, one of its top two bits is set. */
export interface UnaddedProduct extends Omit<Unpacked, 'significand'> {
  readonly words: CarrySave;
}

/** Subnormal factors are normalised first, since the choice of a path trusts the exponents. */
export function unaddedProduct(a: Unpacked, b: Unpacked, format: FloatFormat): UnaddedProduct {
  const [x, y] = [a, b].map((factor): Unpacked => {
    if (isNormalized(format)) return factor;
    const { kept, distance } = normalize(factor.significand);
    const moved = new Bounded(distance).within(0, kept.width - 1);
    return { ...factor, significand: kept, exponent: factor.exponent.minus(moved) };
  });
  const words = block('multiplier_tree', { a: x.significand, b: y.significand }, () =>
    addPartialProducts(new BitHeap(2 * x.significand.width), x.significand, y.significand).carrySave(),
  );
  const { significand: _added, ...rest } = product(x, y);
  return { ...rest, words };
}

export function eachWord(
  [sum, carry]: CarrySave,
  change: (word: Signal, index: number) => Signal,
): CarrySave {
  return [change(sum, 0), change(carry, 1)];
}

/** The leading product's words, and then the other's. */
export function swapped(swap: Signal, x: CarrySave, y: CarrySave): [larger: CarrySave, smaller: CarrySave] {
  return [eachWord(x, (word, i) => mux(swap, y[i], word)), eachWord(y, (word, i) => mux(swap, x[i], word))];
}
