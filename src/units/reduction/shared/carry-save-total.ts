import {
  block,
  concat,
  currentGoal,
  LOW,
  pack,
  Register,
  type Signal,
} from '../../../generator/hdl/index.js';
import type { SetTracker } from '../../../generator/kit/circuit/sets.js';

/** A total in segments, with the carries that have yet to enter them. */
export type PendingTotal = {
  readonly digits: Signal;
  /** One for each segment. The lowest is zero. */
  readonly carries: Signal;
};

/** Adds up a set in segments of `size` bits. Each carry waits a beat, so no loop is longer than a segment. */
export function carrySaveTotal(set: SetTracker, addend: Signal, size: number): PendingTotal {
  return block('segments', { addend }, () => {
    const carries = [LOW];
    const digits = addend.split(size).map((piece, i, { length }) => {
      const digit = new Register(`segment${i}`, piece.width);
      const width = piece.width + Number(i < length - 1);
      const sum = addToGated(
        piece.zeroExtend(width),
        set.soFar(digit).zeroExtend(width),
        set.soFar(carries[i]),
      );
      if (i < length - 1) carries.push(new Register(`carry${i + 1}`, 1).next(sum.msb, set.taken));
      return digit.next(sum.low(piece.width), set.taken);
    });
    return { digits: pack(digits), carries: pack(carries) };
  });
}

/**
 * plain + gated + carry. A carry chain takes one operand straight, and the other through the LUT that it needs
 * anyway. Synthesis may swap those of an addition, which costs the gates a LUT each, but not those of a subtraction.
 */
function addToGated(plain: Signal, gated: Signal, carry: Signal): Signal {
  return plain.padLow(1).sub(concat(gated, carry).not()).dropLow(1);
}

/** The carries as a word that can be added to the digits. */
export function carryWord({ digits, carries }: PendingTotal, size: number): Signal {
  return pack(carries.split(1).map((carry) => carry.zeroExtend(size))).low(digits.width);
}

/** The total with every carry in it. */
export function resolved(total: PendingTotal, size: number): Signal {
  return total.digits.add(carryWord(total, size)).as('resolved');
}

/** The longest segment that the clock allows, up to the whole word. */
export function segmentForClock(width: number): number {
  const { period, carryBits = width } = currentGoal();
  return period === undefined ? width : Math.ceil(width / Math.ceil(width / carryBits));
}
