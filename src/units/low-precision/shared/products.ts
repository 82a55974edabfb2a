import {
  BitHeap,
  type Grid,
  type Multiplier,
  product,
  type Scaled,
  toFixed,
  traitsOf,
  type Unpacked,
  unpack,
} from '../../../generator/blocks/index.js';
import { anyOf, HIGH, type Signal } from '../../../generator/hdl/index.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';

export function unpackEach(port: Signal, format: ScalarFormat): Unpacked[] {
  return port.split(format.width).map((code) => unpack(code, format));
}

/** Each lane's exact product. Its significand is zero where `counts` is clear. */
export function laneProducts(
  as: readonly Unpacked[],
  bs: readonly Unpacked[],
  multiplier: Multiplier,
  counts: readonly Signal[] = [],
): Unpacked[] {
  return as.map((a, lane) =>
    product({ ...a, significand: a.significand.keepIf(counts[lane] ?? HIGH) }, bs[lane], multiplier),
  );
}

export const isSpecial = (value: Unpacked): Signal => value.isNaN.or(value.isInfinity);

/** The signs, infinities and NaNs of the products that count. */
export function traitsOfProducts(products: readonly Unpacked[], counts: readonly Signal[] = []): Signal {
  return anyOf(...products.map((term, lane) => traitsOf(term).keepIf(counts[lane] ?? HIGH))).as(
    'product_traits',
  );
}

/** A heap of `width` bits with every product in it, each at its own place on the grid of one product. */
export function heapOfProducts(products: readonly Scaled[], grid: Grid, width: number): BitHeap {
  const heap = new BitHeap(width);
  for (const term of products) heap.add(toFixed(term, grid), { signed: true });
  return heap;
}
