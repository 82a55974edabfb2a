import { anyOf, block, concat, currentGoal, LOW, type Signal } from '../hdl/index.js';
import { compute } from '../hdl/signal.js';
import { BitHeap } from './bit-heap.js';
import type { CarrySave } from './compressor.js';
import { extendWith } from './shift.js';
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
  if (multiplier === 'dsp' && currentGoal().products)
    return compute({ kind: 'mul', signed: true }, a.width + b.width, [a, b]);
  return block('multiply_signed', { a, b }, () => {
    const heap = new BitHeap(a.width + b.width);
    if (multiplier === 'logic') return addPartialProducts(heap, a, b, { signed: true }).sum();
    // Read as unsigned, a negative factor is too large by 2^width.
    heap.subtract(b.keepIf(a.msb), { shift: a.width }).subtract(a.keepIf(b.msb), { shift: b.width });
    return heap.add(a.mul(b)).sum();
  });
}

/**
 * addend + product × 2^shift + carry, at the addend's width, for a product that `multiply` made. The two
 * stay one operation, so that lowering can give both to one multiplier block or one bit heap.
 */
export function addToProduct(product: Signal, addend: Signal, { shift = 0, carry = LOW } = {}): Signal {
  const { op, operands } = product;
  if (op.kind !== 'mul' || !currentGoal().products)
    return extendWith(
      product.padLow(shift),
      op.kind === 'mul' && op.signed ? product.msb : LOW,
      addend.width,
    ).add(addend, carry);
  const low = addend
    .low(shift)
    .zeroExtend(shift + 1)
    .add(0, carry);
  const upper = addend.dropLow(shift);
  const total = compute({ kind: 'multiplyAdd', signed: op.signed }, upper.width, [
    upper,
    low.msb,
    ...operands,
  ]);
  return concat(total, low.dropHigh(1));
}

/** Two words with the sum of an addend and an unsigned product × 2^shift. A product in logic needs no adder for it. */
export function besideProduct(product: Signal, addend: Signal, shift: number): CarrySave {
  const { op, operands } = product;
  if (op.kind !== 'mul' || currentGoal().target.dsp)
    return [product.padLow(shift).zeroExtend(addend.width), addend];
  const [a, b] = operands;
  return block('multiplier', { a, b, addend }, () =>
    addPartialProducts(new BitHeap(addend.width), a, b, { shift }).compressed().add(addend).carrySave(),
  );
}

/** a × b + addend, unsigned, at the addend's width. */
export function multiplyAdd(a: Signal, b: Signal, addend: Signal): Signal {
  return addToProduct(a.mul(b), addend);
}

interface PartialProducts {
  readonly shift?: number;
  readonly signed?: boolean;
  /** Whether b is in two's complement, where it differs from a in that. */
  readonly lastIsNegative?: boolean;
  /** False lets the heap use its wide counters, which leave no room for the gates in their LUTs. */
  readonly gated?: boolean;
}

/** Adds a × b × 2^shift to a heap, so that several products can share one compressor and one adder. */
export function addPartialProducts(
  heap: BitHeap,
  a: Signal,
  b: Signal,
  { shift = 0, signed = false, lastIsNegative = signed, gated = true }: PartialProducts = {},
): BitHeap {
  for (const [i, bit] of b.split(1).entries()) {
    const row = a.keepIf(bit).as(`partial${i}`);
    const place = { shift: shift + i, signed, gated };
    if (lastIsNegative && i === b.width - 1) heap.subtract(row, place);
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
