import { bitLength } from '../../numbers/formats/bits.js';
import type { FloatFormat } from '../../numbers/formats/float.js';
import { allOf, anyOf, block, concat, mux, named, type Signal } from '../hdl/index.js';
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
    const [x, y] = [unpack(a, format), unpack(b, format)];
    const [ex, ey] = [x, y].map(({ exponent: { bits } }) => bits.zeroExtend(bits.width + 1));
    const [ahead, behind] = [ex.sub(ey), ey.sub(ex)];
    const swap = ahead.msb;
    const gap = mux(swap, behind, ahead).dropHigh(1);
    const isFar = atLeastConstant(gap, BigInt(tail));
    const width = Math.min(gap.width, bitLength(BigInt(tail)));
    const distance = isFar.constantValue === 0n ? gap : mux(isFar, tail, gap.low(width));
    const [larger, smaller] = [
      mux(swap, y.significand, x.significand),
      mux(swap, x.significand, y.significand),
    ];
    const aligned = shiftRight(smaller, distance, precision + tail).kept;
    const subtract = x.sign.xor(y.sign);
    // Negating the larger operand lets the tail skip the adder.
    const upper = aligned
      .high(precision)
      .zeroExtend(precision + 2)
      .add(larger.zeroExtend(precision + 2).invertIf(subtract), subtract);
    const total = concat(upper, aligned.low(tail));
    const sign = mux(swap, x.sign, y.sign);
    const exponent = Bounded.mux(swap, y.exponent, x.exponent);
    named({ swap, gap, isFar, distance, aligned, subtract, total });

    const exact = { neverUnderflows: true };
    const significand = concat(total.dropLow(tail - 2), total.low(tail - 2).any());
    const specials = specialsOfSum([x, y], 'rne');
    const sum = { sign, significand, signed: true, exponent: exponent.minus(3) };
    const { result } = round(sum, specials, format, {
      ...exact,
      leadingZeros: precision + 2,
      shortPath: true,
    });

    const { magnitude, roundsUp, carried } = lostBy(total, tail);
    const overflows = allOf(
      subtract.not(),
      exponent.atLeast(format.msb - format.fractionBits),
      carried.or(upper.low(precision).all().and(roundsUp)),
    );
    const lowest = Bounded.mux(isFar, Bounded.mux(swap, x.exponent, y.exponent), exponent.minus(tail));
    const rest = { sign: sign.xor(roundsUp), significand: magnitude, exponent: lowest };
    const residue = round(rest, NO_SPECIALS, format, { ...exact, mode: 'rtz', neverOverflows: true }).result;
    return { result, residue: residue.keepIf(anyOf(specials.isNaN, specials.isInfinity, overflows).not()) };
  });
}

/**
 * What rounding to nearest takes from a two's-complement total. Its last place is within one of bit `tail`.
 * Deeper cancellation is exact, and leaves nothing below that.
 */
function lostBy(total: Signal, tail: number): Record<'magnitude' | 'roundsUp' | 'carried', Signal> {
  const [stayed, carried] = total.high(3).low(2).invertIf(total.msb).split(1);
  const sticky = total.low(tail - 2).any();
  const [second, first, unit, double] = total.slice(tail + 1, tail - 2).split(1);
  const roundsUp = mux(
    carried,
    unit.and(anyOf(double, first, second, sticky)),
    mux(stayed, first.and(anyOf(unit, second, sticky)), second.and(first.or(sticky))),
  );
  const top = concat(mux(carried, unit, roundsUp), mux(carried.or(stayed), first, roundsUp));
  // The bits that are lost in any case are negated beside the adder, and not after the decision.
  const low = total.low(tail - 1);
  const negated = concat(top.not().add(0, second.or(sticky).not()), low.negate());
  const magnitude = mux(roundsUp, negated, concat(top, low));
  named({ carried, stayed, sticky, roundsUp, magnitude });
  return { magnitude, roundsUp, carried };
}
