import {
  Bounded,
  fullAdder,
  round,
  type Scaled,
  shiftRightJam,
  specialsOfTraits,
  traitsOf,
  unpack,
} from '../../../generator/blocks/index.js';
import { block, concat, constant, LOW, mux, Register, type Signal } from '../../../generator/hdl/index.js';
import type { SetTracker } from '../../../generator/kit/circuit/sets.js';
import type { DelayedParams } from './params.js';

/** A term that has aligned itself, with no look at the total. */
export type SelfAligned = {
  readonly sign: Signal;
  readonly magnitude: Signal;
  /** Its low bit picks the pseudosum, and the rest is the tag. */
  readonly digit: Signal;
  readonly traits: Signal;
};

export function selfAlign(code: Signal, { input, radix }: DelayedParams): SelfAligned {
  const term = unpack(code, input);
  return { sign: term.sign, ...radix.convert(term), traits: traitsOf(term) };
}

export type Words = {
  readonly sum: Signal;
  readonly carry: Signal;
  readonly tag: Signal;
};

/** A total in carry-save form. It takes the terms whose digit is even, or odd. */
export class Pseudosum {
  readonly sum: Register;
  readonly carry: Register;
  readonly tag: Register;

  constructor(
    readonly side: number,
    { width, radix }: DelayedParams,
  ) {
    this.sum = new Register(`sum${side}`, width);
    this.carry = new Register(`carry${side}`, width);
    this.tag = new Register(`tag${side}`, radix.digitWidth - 1);
  }

  /** A term with a larger tag replaces the total, one with a smaller tag is dropped, and no carry travels. */
  with(term: SelfAligned, set: SetTracker): Words & { readonly changes: Signal } {
    const { sign, magnitude, digit } = term;
    return block(
      'compressor',
      { sign, magnitude, digit, first: set.first, sum: this.sum, carry: this.carry, tag: this.tag },
      () => {
        const [ownTag, termTag] = [set.soFar(this.tag), digit.dropLow(1)];
        const joins = digit.bit(0).eq(this.side).and(termTag.ge(ownTag)).as('joins');
        const keeps = set.first.not().and(termTag.eq(ownTag)).as('keeps');
        const addend = magnitude.zeroExtend(this.sum.width).invertIf(sign).keepIf(joins);
        const [sum, carry] = fullAdder(this.sum.keepIf(keeps), this.carry.keepIf(keeps), addend);
        return {
          sum,
          carry: concat(carry.dropHigh(1), sign.and(joins)),
          tag: termTag.keepIf(joins),
          changes: set.taken.and(joins.or(set.first)),
        };
      },
    );
  }

  load({ sum, carry, tag }: Words, when: Signal): void {
    this.sum.next(sum, when);
    this.carry.next(carry, when);
    this.tag.next(tag, when);
  }
}

/** Resolves both pseudosums, and rounds their exact sum. */
export function roundPseudosums(pair: readonly Pseudosum[], traits: Signal, params: DelayedParams): Signal {
  const { output, round: mode } = params;
  const [even, odd] = pair.map(({ sum, carry, tag, side }) => ({
    total: sum.add(carry).as(`total${side}`),
    digit: concat(tag, constant(side, 1)),
  }));
  const total = block('final_add', { even, odd }, () => combine(even, odd, params));
  return round(total, specialsOfTraits(traits, mode), output, { mode }).result;
}

interface Resolved {
  readonly total: Signal;
  readonly digit: Signal;
}

function combine(even: Resolved, odd: Resolved, { radix, width, output }: DelayedParams): Scaled {
  const { base, shiftBits } = radix;
  const oddLeads = even.total
    .isZero()
    .or(odd.total.any().and(even.digit.lt(odd.digit)))
    .as('odd_leads');
  const [upper, lower] = [oddLeads, oddLeads.not()].map((isOdd) => ({
    total: mux(isOdd, odd.total, even.total),
    digit: mux(isOdd, odd.digit, even.digit),
  }));
  // The digits are an odd number apart. The lower total loses bits only when it is too far down to cancel.
  const overlap = base * (2 * Math.floor((width / base - 1) / 2) + 1);
  const guard = Math.max(base, overlap, output.precision + 3);
  const reach = width + guard - base;
  const pairs = new Bounded(upper.digit.sub(lower.digit).dropLow(1)).toDistance(
    Math.ceil(reach / (2 * base)),
  );
  const aligned = shiftRightJam(lower.total, pairs.padLow(shiftBits + 1), reach, lower.total.msb);
  const sum = upper.total
    .padLow(guard + 1)
    .signExtend(width + guard + 2)
    .add(aligned.signExtend(width + guard + 2));
  return {
    sign: LOW,
    significand: sum,
    signed: true,
    exponent: radix.exponentOf(upper.digit).minus(guard + 1),
  };
}
