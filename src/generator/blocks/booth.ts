import { block, concat, mux, type Signal } from '../hdl/index.js';
import { BitHeap } from './bit-heap.js';

/** One radix-4 digit times the multiplicand: (`row` + `negative`) × 2^shift, with `row` in two's complement. */
export interface BoothRow {
  readonly row: Signal;
  readonly negative: Signal;
  readonly shift: number;
}

/** The partial products of a × b, with b recoded into digits from −2 to 2: half as many as b has bits. */
export function boothRows(a: Signal, b: Signal, signed = false): BoothRow[] {
  const extend = (word: Signal, width: number): Signal =>
    signed ? word.signExtend(width) : word.zeroExtend(width);
  // An unsigned factor gains a zero sign bit.
  const spare = signed ? 0 : 1;
  const digits = Math.ceil((b.width + spare) / 2);
  const recoded = extend(b, 2 * digits).padLow(1);
  const once = extend(a, a.width + spare + 1);
  const twice = once.dropHigh(1).padLow(1);
  return Array.from({ length: digits }, (_, digit) => {
    const bits = recoded.slice(2 * digit + 2, 2 * digit);
    const [below, middle, negative] = bits.split(1);
    const row = block('booth_row', { bits, once }, () => {
      const multiple = mux(below.xor(middle), once, twice.keepIf(negative.xor(middle)));
      return multiple.dropHigh(spare).invertIf(negative);
    });
    return { row: signed ? row : concat(negative, row), negative, shift: 2 * digit };
  });
}

/** Adds a × b × 2^shift to a heap, as Booth's partial products. */
export function addBoothProducts(
  heap: BitHeap,
  a: Signal,
  b: Signal,
  { shift = 0, signed = false } = {},
): BitHeap {
  for (const { row, negative, shift: place } of boothRows(a, b, signed))
    heap.add(row, { shift: shift + place, signed: true }).add(negative, { shift: shift + place });
  return heap;
}

/** The full product, by radix-4 Booth recoding. */
export function boothMultiply(a: Signal, b: Signal, { signed = false } = {}): Signal {
  return block('booth_multiply', { a, b }, () =>
    addBoothProducts(new BitHeap(a.width + b.width), a, b, { signed }).sum(),
  );
}
