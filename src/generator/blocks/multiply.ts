import { anyOf, block, type Signal } from '../hdl/index.js';
import { BitHeap } from './bit-heap.js';
import type { Unpacked } from './unpack.js';

/** `dsp` writes `*`, which synthesis may give to DSP blocks; `logic` builds the product from a bit heap. */
export const MULTIPLIERS = ['dsp', 'logic'] as const;
export type Multiplier = (typeof MULTIPLIERS)[number];

/** The full unsigned product. */
export function multiply(a: Signal, b: Signal, multiplier: Multiplier = 'dsp'): Signal {
  if (multiplier === 'dsp') return a.mul(b);
  return block('multiply', { a, b }, () => addPartialProducts(new BitHeap(a.width + b.width), a, b).sum());
}

/** The full product of two two's-complement words. */
export function multiplySigned(a: Signal, b: Signal, multiplier: Multiplier = 'dsp'): Signal {
  return block('multiply_signed', { a, b }, () => {
    const heap = new BitHeap(a.width + b.width);
    if (multiplier === 'logic') return addPartialProducts(heap, a, b, { signed: true }).sum();
    // Read as unsigned, a negative factor is too large by 2^width.
    heap.subtract(b.keepIf(a.msb), { shift: a.width }).subtract(a.keepIf(b.msb), { shift: b.width });
    return heap.add(a.mul(b)).sum();
  });
}

/** Adds a × b × 2^shift to a heap, so that several products can share one compressor and one adder. */
export function addPartialProducts(
  heap: BitHeap,
  a: Signal,
  b: Signal,
  { shift = 0, signed = false } = {},
): BitHeap {
  for (const [i, bit] of b.split(1).entries()) {
    const row = a.keepIf(bit).as(`partial${i}`);
    const place = { shift: shift + i, signed, gated: true };
    if (signed && i === b.width - 1) heap.subtract(row, place);
    else heap.add(row, place);
  }
  return heap;
}

/** The exact product of two values in sign and magnitude, with every bit of it. */
export function product(a: Unpacked, b: Unpacked, multiplier: Multiplier = 'dsp'): Unpacked {
  const ports = ({ exponent, ...rest }: Unpacked): object => ({ ...rest, exponent: exponent.bits });
  return block('product', { a: ports(a), b: ports(b) }, () => {
    const isZeroTimes = (zero: Unpacked, other: Unpacked): Signal =>
      zero.isZero.and(zero.isNaN.not()).and(other.isInfinity);
    const zeroTimesInfinity = isZeroTimes(a, b).or(isZeroTimes(b, a));
    return {
      sign: a.sign.xor(b.sign),
      significand: multiply(a.significand, b.significand, multiplier),
      exponent: a.exponent.plus(b.exponent).as('exponent'),
      isZero: a.isZero.or(b.isZero),
      isInfinity: a.isInfinity.or(b.isInfinity),
      isNaN: anyOf(a.isNaN, b.isNaN, zeroTimesInfinity),
      isSignalling: anyOf(a.isSignalling, b.isSignalling, zeroTimesInfinity),
    };
  });
}
