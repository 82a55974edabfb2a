import { anyOf, block, concat, HIGH, LOW, named, type Signal } from '../hdl/index.js';
import type { CarrySave } from './compressor.js';
import { leadingZeros } from './count.js';

/** A number whose digits are −1, 0 or 1. */
interface SignedDigits {
  readonly plus: Signal;
  readonly minus: Signal;
}

/** Each bit's lower neighbour. */
const below = (word: Signal): Signal => concat(word.dropHigh(1), LOW);

/** A word whose leading one is that of the number's magnitude, or one place higher. */
function indicator({ plus, minus }: SignedDigits): Signal {
  const zeroAbove = concat(HIGH, plus.or(minus).not().dropLow(1));
  const [noPlusBelow, noMinusBelow] = [below(plus).not(), below(minus).not()];
  const starts = plus.and(noMinusBelow).or(minus.and(noPlusBelow));
  const endsRun = minus.and(noMinusBelow).or(plus.and(noPlusBelow));
  return zeroAbove.and(starts).or(zeroAbove.not().and(endsRun)).as('indicator');
}

/**
 * The leading zeros of |a + b + 1| as a number of `width − 1` bits, or one fewer, without adding.
 * The sum is in two's complement, and its magnitude must lie below 2^(width − 2).
 */
export function anticipateSum([a, b]: CarrySave): Signal {
  return block('anticipate_sum', { a, b }, () =>
    leadingZeros(indicator({ plus: a.and(b), minus: a.or(b).not() }).dropHigh(1)),
  );
}

/**
 * Sohn's four-input anticipator: the leading zeros of |a + b − c − d| as a number of `width + 1` bits, or
 * one fewer. A column, worth −2 to 2, becomes a remainder and a transfer to the column above. An odd one
 * leaves the remainder that cannot clash with the transfer from below.
 */
export function anticipateDifference([a, b]: CarrySave, [c, d]: CarrySave): Signal {
  return block('anticipate_difference', { a, b, c, d }, () => {
    const exceeds = (p: Signal, q: Signal, r: Signal, s: Signal): Signal =>
      anyOf(p.and(q).and(r.and(s).not()), p.or(q).and(r.or(s).not()));
    const [positive, negative] = [exceeds(a, b, c, d), exceeds(c, d, a, b)];
    const odd = a.xor(b).xor(c.xor(d));
    const [leavesMinus, leavesPlus] = [odd.and(below(positive)), odd.and(below(positive).not())];
    const [sendsPlus, sendsMinus] = [positive.and(leavesPlus.not()), negative.and(leavesMinus.not())];
    named({ positive, negative, odd, sendsPlus, sendsMinus });
    const up = concat(LOW, leavesPlus).or(sendsPlus.padLow(1));
    const down = concat(LOW, leavesMinus).or(sendsMinus.padLow(1));
    return leadingZeros(indicator({ plus: up.and(down.not()), minus: down.and(up.not()) }));
  });
}

/** The bits after the sign that equal it in a + b, or one fewer, without adding and whatever the carry into it. */
export function anticipateSigns(a: Signal, b: Signal): Signal {
  return block('anticipate_signs', { a, b }, () => {
    const [plus, minus] = [a.and(b), a.or(b).not()];
    const marks = indicator({ plus, minus }).dropHigh(1);
    // The words wrap, so the sign's column only counts where the next one passes a carry into it.
    const [next, top] = a.xor(b).high(2).split(1);
    return leadingZeros(concat(marks.msb.or(next.and(top.not())), marks.dropHigh(1)));
  });
}
