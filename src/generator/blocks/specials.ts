import { anyOf, LOW, mux, pack, type Signal } from '../hdl/index.js';
import { isMode, type Mode } from './round/mode.js';
import type { Classified } from './unpack.js';

/** What overrides a computed number on its way into a format. */
export interface Specials {
  readonly isNaN: Signal;
  /** Counts only where `isNaN` is clear. */
  readonly isInfinity: Signal;
  readonly infinitySign: Signal;
  /** The sign of the result if the number is exactly zero. */
  readonly zeroSign: Signal;
  readonly invalid: Signal;
}

/** For a number that is always finite, and whose zero is +0. */
export const NO_SPECIALS: Specials = {
  isNaN: LOW,
  isInfinity: LOW,
  infinitySign: LOW,
  zeroSign: LOW,
  invalid: LOW,
};

/** The special cases of a lone value or product. */
export function specialsOf(value: Classified): Specials {
  const { sign, isInfinity, isSignalling } = value;
  return { isNaN: value.isNaN, isInfinity, infinitySign: sign, zeroSign: sign, invalid: isSignalling };
}

export const TRAITS_WIDTH = 6;

/**
 * What a sum must remember of a term besides its number. The traits of several terms are the OR of
 * theirs, and those of no term are zero, so an accumulator keeps them in one small register.
 */
export function traitsOf(term: Classified): Signal {
  const { sign, isInfinity } = term;
  const positive = sign.not();
  const infinities = [isInfinity.and(positive), isInfinity.and(sign)];
  return pack([positive, sign, ...infinities, term.isNaN, term.isSignalling]);
}

/** The special cases of a sum whose terms have these traits. */
export function specialsOfTraits(traits: Signal, mode: Mode): Specials {
  const [anyPositive, anyNegative, plusInfinity, minusInfinity, anyNaN, anySignalling] = traits.split(1);
  const opposed = plusInfinity.and(minusInfinity);
  return {
    isNaN: anyNaN.or(opposed),
    isInfinity: plusInfinity.or(minusInfinity),
    infinitySign: minusInfinity,
    zeroSign: mux(isMode(mode, 'rdn'), anyNegative, anyPositive.not()),
    invalid: anySignalling.or(opposed.and(anyNaN.not())),
  };
}

/** The special cases of the sum of these values or products. */
export function specialsOfSum(terms: readonly Classified[], mode: Mode): Specials {
  return specialsOfTraits(anyOf(...terms.map(traitsOf)).as('traits'), mode);
}
