// Integer products whose AND gates share the LUTs of ripple adders.

import { range } from '../../../base/range.js';
import { type Integer, resized } from '../../../generator/blocks/index.js';
import { block, concat, constant, HIGH, LOW, reduceTree, type Signal } from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { countInRows, rippleAdd } from '../shared/row-counters.js';
import type { IntegerPair } from './operands.js';

/** Longer runs of gated adders save LUTs, but take longer than the counters that they replace. */
const GATED_ROWS = 4;

/** Each lane's partial products pass ripple adders a few at a time, and row counters sum those of one weight. */
export function gatedTotal(pairs: readonly IntegerPair[]): Integer {
  const factorWidth = pairs[0][1].bits.width;
  const parts = range(Math.ceil(factorWidth / GATED_ROWS))
    .map((digit): Integer => {
      const isTop = (digit + 1) * GATED_ROWS >= factorWidth;
      const rows = pairs.map(([a, b]) =>
        gatedProduct(a, { bits: b.bits.split(GATED_ROWS)[digit], signed: b.signed && isTop }),
      );
      const wider = rows[0].bits.width + ceilLog2(rows.length);
      const [word] = countInRows(rows.map((row) => resized(row, wider)));
      return { bits: word, signed: rows[0].signed };
    })
    .map((sum, digit) => ({ sum, shift: digit * GATED_ROWS }));
  return reduceTree(parts, shiftedSum).sum;
}

function gatedProduct(a: Integer, b: Integer): Integer {
  return block('gated_adders', { a: a.bits, b: b.bits }, () => {
    const width = a.bits.width + 1;
    let total: Integer = { bits: constant(0, width), signed: a.signed };
    for (const [i, bit] of b.bits.split(1).entries()) {
      const subtracts = b.signed && i === b.bits.width - 1;
      const carry = subtracts ? HIGH : LOW;
      const gated = (word: Signal): Signal => word.keepIf(bit).invertIf(carry);
      const sum =
        i > 0 || subtracts
          ? rippleAdd(resized(total, i + width).dropLow(i), [resized(a, width)], gated, carry)
          : gated(resized(a, width));
      total = { bits: concat(sum, total.bits.low(i)), signed: a.signed || subtracts };
    }
    return total;
  });
}

interface Shifted {
  readonly sum: Integer;
  readonly shift: number;
}

/** The parts of two neighbouring digits. Their sum is a product with both, so it ends where the higher one does. */
function shiftedSum(low: Shifted, high: Shifted): Shifted {
  const step = high.shift - low.shift;
  const { bits, signed } = high.sum;
  const upper = resized(low.sum, step + bits.width).dropLow(step);
  return { sum: { bits: concat(upper.add(bits), low.sum.bits.low(step)), signed }, shift: low.shift };
}
