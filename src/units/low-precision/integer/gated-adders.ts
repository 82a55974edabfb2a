// Integer products whose AND gates share the LUTs of ripple adders.

import { range } from '../../../base/range.js';
import { type Integer, resized } from '../../../generator/blocks/index.js';
import { block, concat, constant, HIGH, LOW, reduceTree, type Signal } from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { countInRows, rippleAdd } from '../shared/row-counters.js';
import type { IntegerPair } from './operands.js';

/**
 * Each lane's partial products pass ripple adders `run` at a time, and row counters sum those of one weight.
 * With a run of one, the gates stand in front of the counters.
 */
export function gatedTotal(pairs: readonly IntegerPair[], run: number): Integer {
  const digits = Math.ceil(pairs[0][1].bits.width / run);
  const parts = range(digits).map((digit): Shifted => {
    const rows = pairs.map(([a, b]) =>
      gatedProduct(a, { bits: b.bits.split(run)[digit], signed: b.signed && digit === digits - 1 }),
    );
    const wider = rows[0].bits.width + ceilLog2(rows.length);
    const [bits] = countInRows(rows.map((row) => resized(row, wider)));
    return { sum: { bits, signed: rows[0].signed }, shift: digit * run };
  });
  return reduceTree(parts, shiftedSum).sum;
}

function gatedProduct(a: Integer, b: Integer): Integer {
  return block('partial_products', { a: a.bits, b: b.bits }, () => {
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
