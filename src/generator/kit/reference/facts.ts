import { MODE_CODES } from '../../../numbers/formats/rounding.js';
import { allOf, firstOf, mux, pack, type Signal } from '../../hdl/index.js';
import { type NaiveResult, type NaiveRounding, naiveRound } from './round.js';
import type { Sum } from './sum.js';
import type { NaiveTerm } from './term.js';

export const FACTS_WIDTH = 6;

/** Whether no term was NaN or an infinity. */
export const isOrdinary = (facts: Signal): Signal => facts.slice(4, 2).isZero();

/** What a sum needs of a term besides its number. The facts of several terms are the OR of theirs. */
export function factsOf(term: NaiveTerm): Signal {
  const { sign, isInfinity } = term;
  return pack([sign.not(), sign, isInfinity.and(sign.not()), isInfinity.and(sign), term.isNaN, term.invalid]);
}

/** Rounds a sum, unless its terms' facts make it NaN or an infinity. */
export function roundedSum({ word, lsb, scale }: Sum, facts: Signal, how: NaiveRounding): NaiveResult {
  const [anyPositive, anyNegative, plusInfinity, minusInfinity, anyNaN, anyInvalid] = facts.split(1);
  const opposed = allOf(plusInfinity, minusInfinity, anyNaN.not());
  const notANumber = anyNaN.or(opposed);
  const isInfinity = plusInfinity.or(minusInfinity).and(notANumber.not());
  const zeroSign = mux(how.mode.eq(MODE_CODES.rdn), anyNegative, anyPositive.not());
  const sign = firstOf(
    [
      [isInfinity, minusInfinity],
      [word.isZero(), zeroSign],
    ],
    word.msb,
  );
  const magnitude = mux(word.msb, word.negate(), word);
  const invalid = opposed.or(anyInvalid);
  return naiveRound({ sign, magnitude, lsb, scale, isNaN: notANumber, isInfinity, invalid }, how);
}
