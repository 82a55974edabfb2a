import type { BitHeap } from '../blocks/bit-heap.js';
import { registered } from '../hdl/pipeline/boundaries.js';
import { compute, constant, type Signal } from '../hdl/signal.js';
import type { DspInner } from '../targets/target.js';
import { shiftOf, type Tile } from './tiling.js';

/** A tile with its bits of the two factors. */
export interface Term {
  readonly a: Signal;
  readonly b: Signal;
  readonly tile: Tile;
}

interface Blocks {
  readonly inner?: DspInner;
  /** Fills each block's M and P registers. */
  readonly isRegistered: boolean;
}

/** Each further block of a cascade takes a cycle, and a register more on its factors. */
const LONGEST_CASCADE = 4;

/**
 * Adds tiles to a heap, in cascades where each block adds its product to its neighbour's result. The first
 * takes the addend if it has room. What is left of the addend comes back.
 */
export function addCascades(
  heap: BitHeap,
  terms: readonly Term[],
  addend: Signal | undefined,
  { inner, isRegistered }: Blocks,
): Signal | undefined {
  const hold = (signal: Signal): Signal => (isRegistered ? registered(signal) : signal);
  let left = addend;
  for (const [number, cascade] of inCascades(terms, inner).entries()) {
    const signed = cascade.some(({ tile }) => tile.a.signed || tile.b.signed);
    let shift = shiftOf(cascade[0].tile);
    let total: Signal | undefined;
    if (inner && left && left.constantValue !== 0n && shift === 0 && heap.width <= inner.adderBits)
      [total, left] = [left, constant(0, heap.width)];
    for (const [place, term] of cascade.entries()) {
      const step = shiftOf(term.tile) - shift;
      if (total && step > 0) {
        total = fitted(total, Math.max(total.width, step + 1), signed);
        heap.add(total.low(step), { shift });
        total = total.dropLow(step);
      }
      shift += step;
      const [a, b] = factorsOf(term, signed);
      const width = Math.min(sumWidth(a, b, total, signed), heap.width - shift);
      const name = `tile${number}_${place}`;
      let result = compute({ kind: 'mul', signed, isTile: true }, width, [a, b]).as(name);
      if (inner) result = hold(result);
      if (total) result = result.add(fitted(total, width, signed)).as(`${name}_total`);
      total = hold(result);
    }
    heap.add(total as Signal, { shift, signed });
  }
  return left;
}

/**
 * An unsigned product has room for an addend as wide as a factor. A spare bit would be a constant in the M
 * register, and Yosys may then leave the adder outside the block.
 */
function sumWidth(a: Signal, b: Signal, addend: Signal | undefined, signed: boolean): number {
  const product = a.width + b.width;
  if (!addend || (!signed && addend.width <= Math.max(a.width, b.width))) return product;
  return Math.max(addend.width, product) + 1;
}

function inCascades(terms: readonly Term[], inner: DspInner | undefined): Term[][] {
  const cascades: Term[][] = [];
  const continues = (cascade: readonly Term[], { tile }: Term): boolean => {
    const step = shiftOf(tile) - shiftOf(cascade[cascade.length - 1].tile);
    return cascade.length < LONGEST_CASCADE && (step === 0 || step === inner?.cascadeShift);
  };
  for (const term of terms) {
    const cascade = inner && cascades.findLast((open) => continues(open, term));
    if (cascade) cascade.push(term);
    else cascades.push([term]);
  }
  return cascades;
}

/** In a signed cascade, a span without the sign bit gains a zero. */
function factorsOf({ a, b, tile }: Term, signed: boolean): [Signal, Signal] {
  const factor = (bits: Signal, hasSign: boolean): Signal =>
    signed && !hasSign ? bits.zeroExtend(bits.width + 1) : bits;
  return [factor(a, tile.a.signed), factor(b, tile.b.signed)];
}

function fitted(word: Signal, width: number, signed: boolean): Signal {
  return signed && width > word.width ? word.signExtend(width) : word.resize(width);
}
