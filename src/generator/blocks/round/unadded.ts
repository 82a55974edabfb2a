import { range } from '../../../base/range.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import { FlushedFormat } from '../../../numbers/formats/flushed.js';
import { anyOf, block, concat, LOW, mux, named, type Signal } from '../../hdl/index.js';
import { Bounded } from '../bounded.js';
import type { CarrySave } from '../compressor.js';
import { normalize } from '../normalize.js';
import { bothSums, shortAdd, stickyTree } from '../short-add.js';
import type { Specials } from '../specials.js';
import { outcomeOf, type Unranged } from './flushed.js';
import { type Mode, roundsAway } from './mode.js';
import { packFloat } from './pack.js';
import { round } from './round.js';
import type { RoundedCode } from './task.js';

/** A magnitude that is still two words, and nearly normalised. */
export interface Unadded {
  readonly sign: Signal;
  readonly words: CarrySave;
  /** The weight of the words' top bit. */
  readonly top: Bounded;
  /** The most leading zeros of their sum, unless it is zero. */
  readonly zeros: number;
}

/**
 * Adds only the bits that can reach the result. Where subnormals flush, the last place is one of a few, so
 * that adder rounds as well. Otherwise a shift to the subnormals' place comes between the two.
 */
export function roundUnadded(
  value: Unadded,
  specials: Specials,
  format: FloatFormat,
  mode: Mode,
): RoundedCode {
  const { sign, words, top, zeros } = value;
  if (format instanceof FlushedFormat)
    return block('add_and_round', { sign, words, top: top.bits, ...specials, mode }, () =>
      packFloat(
        outcomeOf(addAndRound(value, format.precision, mode), mode, format),
        { ...specials, mode },
        format,
      ),
    );
  const keep = format.precision + 2;
  const sum = shortAdd(words, keep + zeros);
  const { kept, sticky, distance } = normalize(sum.kept, { keep, most: zeros });
  const significand = concat(kept, sticky.or(sum.sticky));
  const exponent = top.minus(new Bounded(distance)).minus(keep).as('exponent');
  return round({ sign, significand, exponent }, specials, format, { mode, leadingZeros: 0, shortPath: true });
}

/** A window holds every place that the last and guard bits can have. Its carry picks the sum above, or that + 1. */
function addAndRound({ sign, words, top, zeros }: Unadded, precision: number, mode: Mode): Unranged {
  const keep = precision + zeros + 1;
  const [a, b] = words.map((word) => word.padLow(Math.max(0, keep - word.width)));
  const { carry, sticky } = stickyTree([a.dropHigh(keep), b.dropHigh(keep)]);
  // A row of half adders leaves the window one carry to give, though it both adds and rounds.
  const [differ, both] = [a.xor(b).high(precision), a.and(b).high(precision)];
  const [upper, upperPlusOne] = bothSums(differ.dropLow(1), both.dropHigh(1));
  const [x, y] = [a, b].map((word) => word.high(keep).low(zeros + 1));
  const [plain, carriedIn] = bothSums(concat(LOW, differ.bit(0), x), y.zeroExtend(zeros + 3));
  const window = mux(carry, carriedIn, plain);
  const whole = (low: Signal): Signal => concat(mux(low.msb, upperPlusOne, upper), low.dropHigh(1));

  // A tree of their own gives the top bits sooner than the adder does.
  const leading = shortAdd([a, b], zeros + 1).kept;
  const cases = range(zeros + 1).map((places) => {
    const guard = zeros - places;
    const cut = {
      last: window.bit(guard + 1),
      guard: window.bit(guard),
      sticky: window.low(guard).any().or(sticky),
    };
    const grows = roundsAway(mode, sign, cut);
    return {
      applies: leading.high(places + 1).eq(1),
      grows,
      inexact: cut.guard.or(cut.sticky),
      window: concat(window.dropLow(guard + 1).add(0, grows), window.low(guard + 1)),
    };
  });
  const pick = (choice: (places: number) => Signal): Signal =>
    anyOf(...cases.map(({ applies }, places) => choice(places).keepIf(applies)));
  const rounded = whole(pick((places) => cases[places].window));
  const fractionOf = (word: Signal, places: number): Signal => word.dropHigh(places + 1).high(precision - 1);
  /** Asks both sums before the window's carry picks one. */
  const ask = (question: (word: Signal, places: number) => Signal): Signal =>
    pick((places) => {
      const low = cases[places].window;
      const [set, clear] = [upperPlusOne, upper].map((high) =>
        question(concat(high, low.dropHigh(1)), places),
      );
      return mux(low.msb, set, clear);
    });
  const carried = ask((word, places) => word.dropHigh(places).msb.not());
  named({ upper, upperPlusOne, window, rounded, carried });
  return {
    sign,
    fraction: pick((places) => fractionOf(rounded, places)),
    isAllOnes: ask((word, places) => fractionOf(word, places).all()),
    isZero: leading.isZero(),
    grew: pick((places) => cases[places].grows),
    inexact: pick((places) => cases[places].inexact),
    top,
    carried,
    byMove: pick,
  };
}
