import { InputError } from '../../../base/errors.js';
import { bitLength, ceilLog2 } from '../../../numbers/formats/bits.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { constant, mux, type Signal } from '../../hdl/index.js';
import type { NaiveTerm } from './term.js';

/** The number `word` × 2^(lsb + scale), where the word is in two's complement. */
export interface Sum {
  readonly word: Signal;
  readonly lsb: number;
  readonly scale?: Signal;
  /** Each of its values makes a case that a solver can settle by itself. */
  readonly split?: Signal;
}

/** Enough for fp64 products, which are themselves far beyond a SAT solver. */
const WIDEST_GRID = 4400;

/** The term's significand, negated as need be, `places` + `shift` bits up in a word. */
export function placed(term: NaiveTerm, places: number, shift: Signal, width: number): Signal {
  let word = term.significand.padLow(places).resize(width);
  for (const [level, moves] of shift.split(1).entries())
    word = mux(moves, word.padLow(Math.min(width, 2 ** level)).low(width), word);
  return mux(term.sign, word.negate(), word);
}

/** A grid from below the output's last bit to above its first, which also holds these bits. */
export function fullGrid(output: ScalarFormat, least: number, most: number): { lsb: number; width: number } {
  const lsb = Math.min(output.lsb - output.width, least);
  const width = Math.max(output.msb, most) + 3 - lsb;
  if (width <= WIDEST_GRID) return { lsb, width };
  throw new InputError(`these formats span ${width} bits, and a proof takes ${WIDEST_GRID} at most`);
}

/** Places every term on the full grid, and adds. */
export function sumOnGrid(terms: readonly NaiveTerm[], output: ScalarFormat): Sum {
  const most = Math.max(...terms.map((term) => term.msb)) + ceilLog2(terms.length);
  const { lsb, width } = fullGrid(output, Math.min(...terms.map((term) => term.lsb)), most);
  const words = terms.map((term) => placed(term, term.lsb - lsb, term.shift, width));
  return { word: words.reduce((sum, word) => sum.add(word)), lsb };
}

/**
 * One term, or a sum of two that rounds to `precision` bits as their exact sum does, in a word that does not
 * grow with the range. A term below an eighth of any step of the result only says on which side of the other
 * the sum lies, so it is raised to just that far below.
 */
export function sumInWindow([x, y]: readonly NaiveTerm[], precision: number): Sum {
  if (!y)
    return {
      word: placed(x, 0, constant(0, 0), x.significand.width + 1),
      lsb: x.lsb,
      scale: x.shift,
      split: x.shift.high(Math.min(4, x.shift.width)),
    };
  const lsb = Math.min(x.lsb, y.lsb);
  const reachOf = ({ significand }: NaiveTerm): number => significand.width + precision + 3;
  const highest = (term: NaiveTerm): number => term.lsb - lsb + 2 ** term.shift.width + reachOf(term);
  const bits = bitLength(BigInt(Math.max(highest(x), highest(y))));
  const placeOf = (term: NaiveTerm): Signal => term.shift.zeroExtend(bits).add(term.lsb - lsb);
  const raised = (term: NaiveTerm, other: NaiveTerm): Signal => {
    const [own, theirs] = [placeOf(term), placeOf(other)];
    const isFarBelow = other.significand.any().and(own.add(reachOf(term)).lt(theirs));
    return mux(term.significand.any(), mux(isFarBelow, theirs.sub(reachOf(term)), own), theirs);
  };
  const [xPlace, yPlace] = [raised(x, y), raised(y, x)];
  const scale = mux(xPlace.lt(yPlace), xPlace, yPlace);
  const width = x.significand.width + reachOf(y) + 2;
  const shiftOf = (place: Signal, other: NaiveTerm): Signal =>
    place.sub(scale).low(bitLength(BigInt(reachOf(other))));
  return {
    word: placed(x, 0, shiftOf(xPlace, y), width).add(placed(y, 0, shiftOf(yPlace, x), width)),
    lsb,
    scale,
    split: xPlace.sub(yPlace).low(ceilLog2(reachOf(x) + reachOf(y) + 1)),
  };
}
