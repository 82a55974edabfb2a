import { boothRows, compressTree, fullAdder } from '../../../generator/blocks/index.js';
import { block, concat, constant, HIGH, pack, type Signal } from '../../../generator/hdl/index.js';
import { MODES } from '../modes.js';
import { breakableAdd, byMode, eachLane, fieldsOf, laneConstant, readLane } from '../vector-circuits.js';

const CELL_BITS = 16;

/** One byte times another, by radix-4 Booth recoding. It is built of whole rows, to simulate quickly. */
function boothCell(a: Signal, b: Signal): Signal {
  return block('booth_cell', { a, b }, () => {
    const rows = boothRows(a, b);
    // Each sign bit enters inverted, and one constant makes up for all of them.
    const offset = rows.reduce((sum, { row, shift }) => sum - (1n << BigInt(row.width - 1 + shift)), 0n);
    const words = rows.map(({ row, shift }) =>
      concat(row.msb.not(), row.dropHigh(1)).padLow(shift).resize(CELL_BITS),
    );
    const ones = pack(rows.map(({ negative }) => negative.zeroExtend(2))).low(8);
    words.push(concat(constant(BigInt.asUintN(CELL_BITS, offset) >> 8n, 8), ones));
    while (words.length > 2) {
      const [x, y, z] = words.splice(0, 3);
      const [sum, carry] = fullAdder(x, y, z);
      words.push(sum, carry.dropHigh(1).padLow(1));
    }
    return words[0].add(words[1]);
  });
}

/** Every lane's product, at twice its width. A cell of the grid works where its two bytes share a lane. */
export function multiplyFractions(a: Signal, b: Signal, precision: Signal): Signal {
  return block('booth_grid', { a, b, precision }, () => {
    const atLeast = MODES.map(({ code }) => (code === 0 ? HIGH : precision.ge(code)));
    const bytes = a.split(8);
    const rows = b.split(8).flatMap((multiplier, i) => {
      const cells = bytes.map((byte, j) =>
        boothCell(byte.keepIf(atLeast[32 - Math.clz32(i ^ j)]), multiplier),
      );
      // Every second cell of a row fits beside the last one.
      return [0, 1].map((odd) =>
        pack(cells.filter((_, j) => j % 2 === odd))
          .padLow(8 * (i + odd))
          .zeroExtend(128),
      );
    });
    const [sum, carry] = compressTree(rows);
    return sum.add(carry);
  });
}

/** A vector's exponents in 40 bits, not 32: the sum of two posit8 exponents needs five. */
export function widenScales(vector: Signal, precision: Signal): Signal {
  return byMode(precision, (mode) =>
    eachLane(mode, (lane) =>
      readLane(vector, mode, lane)
        .scale.signExtend(mode.scaleBits + 1)
        .zeroExtend(40 / mode.lanes),
    ),
  );
}

/** A vector on its way to the quire. */
export type Term = Readonly<Record<'significands' | 'scales' | 'signs' | 'nars', Signal>>;

export function multiply(a: Signal, b: Signal, precision: Signal): Term {
  const [x, y] = [fieldsOf(a), fieldsOf(b)];
  const starts = laneConstant(precision, 8, () => 1n);
  return {
    significands: multiplyFractions(x.fractions, y.fractions, precision),
    scales: breakableAdd(widenScales(a, precision), widenScales(b, precision), starts),
    signs: x.signs.xor(y.signs),
    nars: x.nars.or(y.nars),
  };
}
