import { Bounded, shiftRight } from '../../../generator/blocks/index.js';
import { block, concat, HIGH, LOW, mux, pack, Register, type Signal } from '../../../generator/hdl/index.js';
import type { HighRadix } from './high-radix.js';

/** A carry this long, behind a multiplexer, takes about as long as comparing two digits. */
const LONGEST_PIECE = 30;

/**
 * Adds two numbers, each a digit above a two's-complement integer. The first cycle compares the digits, the second
 * aligns and adds in pieces, and the third brings each piece its carry, so that a larger base lengthens no path.
 */
export function threeCycleAdd(first: Signal, second: Signal, radix: HighRadix, steps: Signal): Signal {
  const { base, shiftBits, digitWidth } = radix;
  const width = first.width - digitWidth;
  const held = (name: string, value: Signal): Signal => new Register(name, value.width).next(value, steps);
  return block('loop', { first, second, steps }, () => {
    const [x, y] = [first, second].map((operand, side, both) => {
      const [own, other] = [operand, both[1 - side]].map((word) => concat(LOW, word.high(digitWidth)));
      const gap = other.sub(own);
      const distance = new Bounded(gap.dropHigh(1)).toDistance(Math.ceil(width / base));
      const behind = held(`behind${side}`, distance.keepIf(gap.msb.not()));
      const integer = held(`integer${side}`, operand.low(width));
      const aligned = shiftRight(integer, behind.padLow(shiftBits), width, integer.msb).kept;
      return { behind, digit: held(`digit${side}`, own.dropHigh(1)), aligned: aligned.signExtend(width + 1) };
    });
    const larger = held('larger', mux(x.behind.any(), y.digit, x.digit));

    const size = Math.ceil((width + 1) / Math.ceil((width + 1) / LONGEST_PIECE));
    const ys = y.aligned.split(size);
    let carry = LOW;
    const pieces = x.aligned.split(size).map((piece, i) => {
      const [alone, withCarry] = [LOW, HIGH].map((carryIn) =>
        concat(LOW, piece).add(concat(LOW, ys[i]), carryIn),
      );
      const sum = held(`piece${i}`, alone);
      const resolved = sum.dropHigh(1).add(0, carry);
      carry = sum.msb.or(carry.and(held(`passes${i}`, withCarry.msb)));
      return resolved;
    });

    const total = held('total', pack(pieces));
    // An overflow moves the sum down by a digit.
    return mux(
      total.msb.xor(total.bit(width - 1)).as('overflows'),
      concat(held('next_digit', larger.add(1)), total.dropLow(base).signExtend(width)),
      concat(held('same_digit', larger), total.low(width)),
    );
  });
}
