import { bitLength } from '../../numbers/formats/bits.js';
import type { FloatFormat } from '../../numbers/formats/float.js';
import { anyOf, block, concat, constant, LOW, mux, named, type Signal } from '../hdl/index.js';
import { atLeastConstant, Bounded } from './bounded.js';
import { round } from './round/round.js';
import { shiftRight } from './shift.js';
import { NO_SPECIALS, specialsOfSum } from './specials.js';
import { unpack } from './unpack.js';

/**
 * The sum to nearest, and exactly what that rounding lost. One adder serves both: it keeps the bits that
 * alignment would drop, and those below the sum's last place are the residue.
 */
export function twoSum(a: Signal, b: Signal, format: FloatFormat): { result: Signal; residue: Signal } {
  const { precision } = format;
  // From this far below, the smaller operand cannot move the sum, so a longer shift would change nothing.
  const tail = precision + 2;
  return block('two_sum', { a, b }, () => {
    const swap = a.dropHigh(1).lt(b.dropHigh(1));
    const [larger, smaller] = [mux(swap, b, a), mux(swap, a, b)].map((code) => unpack(code, format));
    const gap = larger.exponent.bits.sub(smaller.exponent.bits);
    const isFar = atLeastConstant(gap, BigInt(tail));
    const width = Math.min(gap.width, bitLength(BigInt(tail)));
    const distance = isFar.constantValue === 0n ? gap : mux(isFar, tail, gap.low(width));
    const aligned = shiftRight(smaller.significand, distance, precision + tail).kept;
    const subtract = larger.sign.xor(smaller.sign);
    const total = concat(LOW, larger.significand, constant(0, tail)).add(
      concat(LOW, aligned).invertIf(subtract),
      subtract,
    );
    named({ swap, gap, isFar, distance, aligned, subtract, total });

    // The last place moves by one at most. Deeper cancellation is exact, and leaves nothing below it.
    const [carried, stayed] = [total.msb, total.bit(total.width - 2)];
    const sticky = total.low(tail - 2).any();
    const [second, first, unit, double] = total.slice(tail + 1, tail - 2).split(1);
    const grows = mux(
      carried,
      unit.and(anyOf(double, first, second, sticky)),
      mux(stayed, first.and(anyOf(unit, second, sticky)), second.and(first.or(sticky))),
    );
    const lost = concat(
      grows,
      mux(carried, unit, grows),
      mux(carried.or(stayed), first, grows),
      total.low(tail - 1),
    );
    named({ carried, stayed, sticky, grows, lost });

    const exact = { neverUnderflows: true };
    const sum = {
      sign: larger.sign,
      significand: concat(total.dropLow(tail - 2), sticky),
      exponent: larger.exponent.minus(3),
    };
    const { result } = round(sum, specialsOfSum([larger, smaller], 'rne'), format, {
      ...exact,
      leadingZeros: precision + 1,
    });

    const isNumber = result.dropHigh(1).high(format.exponentBits).all().not();
    const lowest = smaller.exponent.plus(new Bounded(distance).within(0, tail)).minus(tail);
    const rest = { sign: larger.sign, significand: lost, signed: true, exponent: lowest };
    const residue = round(rest, NO_SPECIALS, format, { ...exact, mode: 'rtz', neverOverflows: true }).result;
    return { result, residue: residue.keepIf(isNumber) };
  });
}
