// Adders and counters that put their logic into the LUTs along a carry chain.

import { counterInputs } from '../../../generator/blocks/bit-heap.js';
import { fullAdder } from '../../../generator/blocks/index.js';
import { block, concat, currentGoal, LOW, pack, type Signal } from '../../../generator/hdl/index.js';
import { unbroken } from '../../../generator/hdl/pipeline/loops.js';

/** Whether the LUT beside each link of the target's carry chain has inputs to spare. */
export const hasRoomOnChain = (): boolean => counterInputs() > 3;

/**
 * direct + logic(sources) + carry. Each bit of the sources serves one column, or two where they are half as wide.
 * A chain reads `direct` beside its LUT, so only the other operand's logic is free. Synthesis may swap the operands
 * of a sum but not those of a difference, and a register in front of the chain would double the LUTs.
 */
export function rippleAdd(
  direct: Signal,
  sources: readonly Signal[],
  logic: (...sources: Signal[]) => Signal,
  carryIn: Signal,
): Signal {
  if (!hasRoomOnChain()) return direct.add(logic(...sources).low(direct.width), carryIn);
  // Two columns of each piece pass its carries in and out.
  const { carryBits = Number.POSITIVE_INFINITY } = currentGoal();
  const count = Math.ceil(direct.width / (2 * Math.floor(carryBits / 2) - 2)) || 1;
  const size = 2 * Math.ceil(direct.width / count / 2);
  const parts = sources.map((source) => source.split(source.width < direct.width ? size / 2 : size));
  let carry = carryIn;
  const sums = direct.split(size).map((piece, i) => {
    const source = parts.map((part) => part[i]);
    const total = unbroken('ripple_adder', { direct: piece, source, carry }, () => {
      const other = concat(logic(...source).low(piece.width), carry);
      const [x, y] = [piece.padLow(1), other].map((word) => word.zeroExtend(piece.width + 2));
      return x.sub(y.not()).dropLow(1);
    });
    carry = total.msb;
    return total.dropHigh(1);
  });
  return pack(sums);
}

/** Adds the even columns of three words. Their full adders give one word, with the carries in the odd columns. */
function addEvenColumns(direct: Signal, words: readonly Signal[], carry: Signal): Signal {
  const evens = words.map((word) => pack(word.split(2).map((pair) => pair.bit(0))));
  const counted = (x: Signal, y: Signal, z: Signal): Signal => {
    const [sums, carries] = fullAdder(x, y, z).map((word) => word.split(1));
    return pack(sums.map((sum, i) => concat(carries[i], sum)));
  };
  return rippleAdd(direct, evens, counted, carry);
}

/**
 * A word and a bit with the sum of these words and up to as many bits, modulo the words' width.
 * Two ripple adders take in three words, where a binary tree needs three.
 */
export function countInRows(
  words: readonly Signal[],
  bits: readonly Signal[] = [],
): [word: Signal, bit: Signal] {
  return block('row_counters', { word: words, bit: bits }, () => {
    const [rows, ones] = [[...words], [...bits]];
    const [row, one] = [rows, ones].map((queue) => () => queue.shift() ?? LOW);
    while (rows.length >= 4) {
      const three = [row(), row(), row()];
      rows.push(addEvenColumns(row(), three, one()).as('with_evens'));
      const direct = row();
      const [lowest, carry] = fullAdder(direct.bit(0), one(), one());
      const upper = three.map((word) => word.dropLow(1));
      rows.push(concat(addEvenColumns(direct.dropLow(1), upper, carry), lowest).as('with_odds'));
    }
    while (rows.length > 1) rows.push(rippleAdd(row(), [row()], (word) => word, one()));
    return [row(), one()];
  });
}
