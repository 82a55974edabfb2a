/**
 * A sum of terms sorted by exponent, in a word with one zone for each. A term close to those before it
 * lies at its true distance from them; any other moves up to its own zone, which removes the gap.
 */
import {
  atLeastConstant,
  BitHeap,
  Bounded,
  type Mode,
  normalize,
  type RoundedCode,
  round,
  shiftRight,
  smaller,
  specialsOfSum,
  type Unpacked,
} from '../../../generator/blocks/index.js';
import { block, concat, constant, LOW, mux, named, type Signal } from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import { sortByKey } from './sort.js';

/** Just below a power of two the ulp halves, so with one guard bit the next zone could cross the midpoint. */
const GUARD_BITS = 2;

/** Places in the compressed word, counted from its top. */
export interface Zones {
  readonly starts: readonly number[];
  /** Where a zone's own term begins, after the bits that absorb carries. */
  readonly homes: readonly number[];
  readonly width: number;
}

/** Room for a product, and for a whole result after the leading zeros that subnormal factors can give it. */
export function termWidth(input: FloatFormat, output: FloatFormat): number {
  const product = 2 * input.precision;
  const oneSubnormal = input.precision + output.precision;
  const twoSubnormals = product + Math.min(output.precision - 1, 2 * input.lsb - output.lsb);
  return Math.max(product, oneSubnormal, twoSubnormals);
}

export function zonesFor(terms: number, width: number, guardBits = GUARD_BITS): Zones {
  const [starts, homes] = [[0], [] as number[]];
  for (let i = 0; i < terms; i++) {
    homes.push(starts[i] + ceilLog2(terms - i));
    starts.push(homes[i] + width + guardBits);
  }
  return { starts: starts.slice(0, terms), homes, width: starts[terms] };
}

/** For each sorted term, its distance from the first one's place, and that distance plus its exponent. */
interface Placement {
  readonly shifts: readonly Signal[];
  readonly anchors: readonly Signal[];
}

/** Takes sorted exponents, with room for any anchor, and the furthest that each term may move. */
export type Placer = (exponents: readonly Signal[], limits: readonly number[]) => Placement;

const lowBitsFor = (value: Signal, limit: number): Signal => value.low(ceilLog2(limit + 1));

/** All shifts at once, from a Hillis-Steele prefix minimum. */
export const prefixShifts: Placer = (exponents, limits) =>
  block('prefix_shifts', { exponent: exponents }, () => {
    let anchors = exponents.map((exponent, i) => exponent.add(limits[i]));
    for (let span = 1; span < anchors.length; span *= 2)
      anchors = anchors.map((anchor, i, all) => (i < span ? anchor : smaller(all[i - span], anchor)));
    return { anchors, shifts: anchors.map((anchor, i) => lowBitsFor(anchor.sub(exponents[i]), limits[i])) };
  });

/** Tao's recurrence: each shift is the one before plus the gap between their exponents, up to its limit. */
export const serialShifts: Placer = (exponents, limits) =>
  block('serial_shifts', { exponent: exponents }, () => {
    const { width } = exponents[0];
    const shifts = [constant(0, 0)];
    for (let i = 1; i < exponents.length; i++) {
      const wanted = exponents[i - 1].sub(exponents[i]).add(shifts[i - 1].zeroExtend(width));
      shifts.push(mux(atLeastConstant(wanted, BigInt(limits[i])), limits[i], lowBitsFor(wanted, limits[i])));
    }
    return { shifts, anchors: shifts.map((shift, i) => exponents[i].add(shift.zeroExtend(width))) };
  });

export interface Compression {
  readonly zones: Zones;
  readonly place: Placer;
  readonly output: FloatFormat;
  readonly mode: Mode;
}

export function compressedSum(
  terms: readonly Unpacked[],
  { zones, place, output, mode }: Compression,
): RoundedCode {
  const { starts, homes } = zones;
  const limits = homes.map((home) => home - homes[0]);
  const tops = terms.map(({ exponent, significand }) => exponent.plus(significand.width - 1));
  const offset = Math.min(...tops.map((top) => top.offset));
  const highest = Math.max(...tops.map((top) => top.max));
  const keys = tops.map((top) => top.minus(offset).toBits(ceilLog2(highest - offset + 1)));
  const sorted = sortByKey(keys);
  const anchorWidth = ceilLog2(highest - offset + limits[limits.length - 1] + 1);
  const { shifts, anchors } = place(
    sorted(keys).map((key) => key.zeroExtend(anchorWidth)),
    limits,
  );

  const widest = Math.max(...terms.map(({ significand }) => significand.width));
  const words = terms.map(({ sign, significand }) =>
    concat(sign, significand.padLow(widest - significand.width)),
  );
  // Nothing lies below the last term, so its zone needs no padding.
  const width = homes[homes.length - 1] + widest;
  const heap = new BitHeap(width + 1);
  for (const [i, word] of sorted(words).entries()) {
    // No bit is lost, so none is sticky: the terms above may yet cancel.
    const { kept } = shiftRight(word.dropHigh(1), shifts[i], widest + limits[i]);
    heap.addOrSubtract(kept, word.msb, { shift: width - homes[i] - widest });
  }
  const sum = heap.sum();
  const keep = output.precision + GUARD_BITS;
  const { kept, sticky, distance } = normalize(sum.dropHigh(1), { keep, leading: sum.msb });
  const anchor = anchors.reduce((before, own, i) =>
    mux(atLeastConstant(distance, BigInt(starts[i])), own, before),
  );
  named({ sum, anchor });

  const exponent = new Bounded(anchor, offset, offset, highest)
    .minus(new Bounded(distance))
    .plus(homes[0] - keep);
  const value = { sign: LOW, significand: concat(sum.msb, kept, sticky), signed: true, exponent };
  return round(value, specialsOfSum(terms, mode), output, { mode, leadingZeros: 0, shortPath: true });
}
