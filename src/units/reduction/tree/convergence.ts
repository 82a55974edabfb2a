import { BitHeap, Bounded, larger, leadingZeros, unpack } from '../../../generator/blocks/index.js';
import { block, mux, Register, reduceTree, type Signal } from '../../../generator/hdl/index.js';
import { bitLength } from '../../../numbers/formats/bits.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';

/** How many residues were not zero, and their largest exponent field. */
export type Tracked = {
  readonly count: Signal;
  readonly exponent: Signal;
};

/** The bound tracker. Lanes without a residue must be zero. It starts afresh after `restart`. */
export function track(
  residues: readonly Signal[],
  restart: Signal,
  format: FloatFormat,
  most: number,
): Tracked {
  return block('bound_tracker', { residues, restart }, () => {
    const count = new Register('count', bitLength(BigInt(most)), 0);
    const exponent = new Register('exponent', format.exponentBits, 0);
    const arriving = new BitHeap(count.width);
    for (const residue of residues) arriving.add(residue.any());
    const fields = residues.map((residue) => residue.dropHigh(1).high(format.exponentBits));
    count.next(mux(restart, 0, count.add(arriving.sum())));
    exponent.next(mux(restart, 0, larger(exponent, reduceTree(fields, larger))));
    return { count, exponent };
  });
}

export type Convergence = {
  readonly isCertain: Signal;
  /** The bound is below the remainder, so no further pass would change the total. */
  readonly isBlocked: Signal;
};

/**
 * Whether total + remainder rounds alike with the residues' bound added and subtracted. It compares
 * exponents, and takes the remainder's distance from the halfway point from its run of leading ones.
 */
export function converges(
  total: Signal,
  remainder: Signal,
  tracked: Tracked,
  format: FloatFormat,
): Convergence {
  return block('convergence', { total, remainder, ...tracked }, () => {
    const { count, exponent } = tracked;
    const [sum, rest] = [total, remainder].map((code) => unpack(code, format));
    const countLog = new Bounded(leadingZeros(count.sub(1))).negate().plus(count.width);
    const bound = new Bounded(mux(exponent.any(), exponent, 1)).plus(countLog).plus(1).as('bound');

    // Below a power of two the spacing halves.
    const isPower = total.low(format.fractionBits).isZero();
    const outward = new Bounded(sum.exponent.bits).minus(format.precision);
    const inward = outward.minus(new Bounded(isPower));
    const half = outward.minus(new Bounded(isPower.and(sum.sign.xor(rest.sign)))).as('half');

    const room = half.minus(new Bounded(rest.exponent.bits)).minus(1).as('room');
    const leadingOnes = new Bounded(leadingZeros(rest.significand.not()));
    const clearsTheOnes = half.minus(leadingOnes).minus(bound).atLeast(1);
    const staysInside = room.atLeast(1).or(room.atLeast(0).and(clearsTheOnes));
    return {
      isCertain: count.isZero().or(inward.minus(bound).atLeast(1).and(staysInside)),
      isBlocked: new Bounded(rest.exponent.bits).minus(bound).atLeast(1),
    };
  });
}
