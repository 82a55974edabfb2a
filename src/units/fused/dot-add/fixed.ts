/** The architectures that add in fixed point. */
import { BitHeap, type Fixed, type Grid, toFixed, type Unpacked } from '../../../blocks/index.js';
import { ceilLog2 } from '../../../formats/bits.js';
import { InputError } from '../../../formats/errors.js';
import { block } from '../../../hdl/index.js';

const WIDEST_WORD = 8192;

/** Every value of a term is a multiple of 2^lsb, and below 2^(msb + 1). */
export interface Range {
  readonly lsb: number;
  readonly msb: number;
}

export const productRange = ({ lsb, msb }: Range): Range => ({ lsb: 2 * lsb, msb: 2 * msb + 1 });

/** The two's-complement word that holds any sum of terms in these ranges. */
export function gridFor(ranges: readonly Range[]): Grid {
  const lsb = Math.min(...ranges.map((range) => range.lsb));
  const msb = Math.max(...ranges.map((range) => range.msb));
  return { lsb, width: msb - lsb + 2 + ceilLog2(ranges.length) };
}

export function requireBuildable({ width }: Grid): void {
  if (width > WIDEST_WORD)
    throw new InputError(
      `these formats need a ${width}-bit sum, over the limit of ${WIDEST_WORD}; use --arch compressed`,
    );
}

/** The exact sum. Each term is shifted only within its own range. */
export function fixedSum(terms: readonly Unpacked[]): Fixed {
  const ranges = terms.map(({ significand, exponent }) => ({
    lsb: exponent.min,
    msb: exponent.max + significand.width - 1,
  }));
  const { lsb, width } = gridFor(ranges);
  const rows = terms.map((term, i) => toFixed(term, gridFor([ranges[i]])));
  const word = block('fixed_sum', { term: rows }, () => {
    if (rows.length <= 2) {
      const [first, second] = rows.map((row, i) => row.padLow(ranges[i].lsb - lsb).signExtend(width));
      return first.add(second ?? 0);
    }
    const heap = new BitHeap(width);
    for (const [i, row] of rows.entries()) heap.add(row, { shift: ranges[i].lsb - lsb, signed: true });
    return heap.sum();
  });
  return { word, lsb };
}
