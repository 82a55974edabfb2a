/** The architectures that add in fixed point. */

import { InputError } from '../../../base/errors.js';
import { BitHeap, type Fixed, type Grid, shiftLeft, type Unpacked } from '../../../generator/blocks/index.js';
import { block, concat, type Signal } from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';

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
  const word = block('fixed_sum', {}, () => {
    const rows = terms.map((term, i) => ({
      row: onesComplement(term, ranges[i]),
      shift: ranges[i].lsb - lsb,
    }));
    // Two terms in one place, the first never negative, need no more than an adder and its carry in.
    if (rows.length === 2 && terms[0].sign.constantValue === 0n && rows[0].shift === rows[1].shift)
      return rows[0].row.signExtend(width).add(rows[1].row.signExtend(width), terms[1].sign);
    const heap = new BitHeap(width);
    for (const [i, { row, shift }] of rows.entries())
      heap.add(row, { shift, signed: true }).add(terms[i].sign, { shift });
    return heap.sum();
  });
  return { word, lsb };
}

/** A term in its range, with a sign bit. It is inverted before the shift, while it is still short. */
function onesComplement({ sign, significand, exponent }: Unpacked, { lsb, msb }: Range): Signal {
  const fill = { above: sign, below: sign };
  const shifted = shiftLeft(significand.invertIf(sign), exponent.bits, msb - exponent.offset + 1, fill);
  return concat(sign, shifted.dropLow(lsb - exponent.offset));
}
