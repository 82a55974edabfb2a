import type { Integer } from '../../../generator/blocks/index.js';
import {
  addPartialProducts,
  BitHeap,
  multiplySigned,
  radixMultiply,
} from '../../../generator/blocks/index.js';
import { block, currentGoal, type Signal, type Signals } from '../../../generator/hdl/index.js';
import type { FormatKind } from '../../../generator/kit/definition/options.js';
import type { PairLanes } from '../../../generator/kit/definition/pairs.js';
import { IntegerFormat } from '../../../numbers/formats/integer.js';

const WIDEST = 64;

export const INTEGER: FormatKind<IntegerFormat> = {
  description: `an integer format of up to ${WIDEST} bits, such as int8 or uint4`,
  accepts: (format): format is IntegerFormat => format instanceof IntegerFormat && format.width <= WIDEST,
};

export type IntegerPair = readonly [a: Integer, b: Integer];

/** The factors in each lane. Where `counts` is clear, a is zero. */
export function integerLanes(
  { formats }: PairLanes<IntegerFormat>,
  inputs: Signals,
  counts?: readonly Signal[],
): IntegerPair[] {
  const [a, b] = formats;
  const seconds = inputs.b.split(b.width);
  return inputs.a.split(a.width).map((bits, lane) => [
    { bits: counts ? bits.keepIf(counts[lane]) : bits, signed: a.signed },
    { bits: seconds[lane], signed: b.signed },
  ]);
}

/** Adds a × b to a heap as a Baugh-Wooley array, whose sign corrections join the heap's constant. */
export function addBaughWooley(heap: BitHeap, [a, b]: IntegerPair, gated = true): BitHeap {
  return addPartialProducts(heap, a.bits, b.bits, { signed: a.signed, lastIsNegative: b.signed, gated });
}

/** a × b from a multiplier of unsigned words. */
export function signCorrected([a, b]: IntegerPair, multiply: (a: Signal, b: Signal) => Signal): Integer {
  const bits = multiply(a.bits, b.bits);
  if (!a.signed && !b.signed) return { bits, signed: false };
  return block('correct_signs', { a: a.bits, b: b.bits, product: bits }, () => {
    const heap = new BitHeap(bits.width).add(bits);
    // Read as unsigned, a negative factor is too large by 2^width.
    if (a.signed) heap.subtract(b.bits.keepIf(a.bits.msb), { shift: a.bits.width });
    if (b.signed) heap.subtract(a.bits.keepIf(b.bits.msb), { shift: b.bits.width });
    return { bits: heap.sum(), signed: true };
  });
}

/** a × b as a `*`. A multiplier block takes the signs itself. */
export function plainProduct(pair: IntegerPair): Integer {
  const { a, b, signed } = alike(pair);
  if (!signed || !currentGoal().products) return signCorrected(pair, (x, y) => x.mul(y));
  return { bits: multiplySigned(a, b).low(pair[0].bits.width + pair[1].bits.width), signed };
}

export const radixProduct = (pair: IntegerPair): Integer => signCorrected(pair, radixMultiply);

/** Both factors as words of one kind, which Booth's recoding needs. */
export function alike([a, b]: IntegerPair): { a: Signal; b: Signal; signed: boolean } {
  const signed = a.signed || b.signed;
  const word = (factor: Integer): Signal =>
    factor.signed === signed ? factor.bits : factor.bits.zeroExtend(factor.bits.width + 1);
  return { a: word(a), b: word(b), signed };
}
