import { range } from '../../../../base/range.js';
import { atLeastConstant, leadingZeros } from '../../../../generator/blocks/index.js';
import { decode, encodeOneHot } from '../../../../generator/blocks/one-hot.js';
import {
  block,
  constant,
  mux,
  pack,
  Register,
  type Signal,
  select,
} from '../../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../../numbers/formats/bits.js';
import type { Stored } from './frame.js';
import type { Layout } from './layout.js';
import type { Sequencer } from './sequencer.js';

/** Where a carry, or a borrow, goes. */
export type Route = {
  /** The words that it passes through. */
  readonly skipped: Signal;
  /** The word that absorbs it. */
  readonly absorber: Signal;
  /** Clear where it leaves the top, and is dropped. */
  readonly absorbed: Signal;
};

/** A word being written, at the segments that `where` marks. */
export interface Written {
  readonly where: Signal;
  readonly word: Signal;
}

/**
 * Two flags for each word: it is all ones, or all zeros. A flagged word's storage may be stale, so a carry
 * passes any run of them by changing flags alone, and setting the zero flags clears the total.
 */
export class WordFlags {
  private readonly ones: Register;
  private readonly zeros: Register;
  readonly addressWidth: number;

  constructor(private readonly layout: Layout) {
    this.ones = new Register('all_ones', layout.count, 0);
    this.zeros = new Register('all_zeros', layout.count, -1);
    this.addressWidth = ceilLog2(layout.count);
  }

  /** The true word, given what is stored for the segment that `index` picks among `segments`. */
  substitute(stored: Signal, index: Signal, segments: readonly number[] = range(this.layout.count)): Signal {
    const [isOnes, isZeros] = [this.ones, this.zeros].map((flags) =>
      select(
        index.resize(ceilLog2(segments.length)),
        segments.map((segment) => flags.bit(segment)),
      ),
    );
    return stored.or(isOnes.replicate(stored.width)).keepIf(isZeros.not());
  }

  /** Adding the carry to the flags themselves changes just those of the words that it reaches. */
  route(from: Signal, subtract: Signal): Route {
    return block('carry_route', { from, subtract }, () => {
      const passing = mux(subtract, this.zeros, this.ones).as('passing');
      const sum = passing.add(decode(from, this.layout.count)).as('sum');
      const stop = sum.and(passing.not()).as('stop');
      return { skipped: passing.and(sum.not()), absorber: encodeOneHot(stop), absorbed: stop.any() };
    });
  }

  /** A skipped word turns from all ones to all zeros, or the reverse. */
  update(written: readonly Written[], skipped: Signal, clear: Signal): void {
    const next = (flags: Signal, flagOf: (word: Signal) => Signal): Signal =>
      written.reduce(
        (others, { where, word }) => others.and(where.not()).or(where.keepIf(flagOf(word))),
        flags.xor(skipped),
      );
    this.ones.next(
      mux(
        clear,
        0,
        next(this.ones, (word) => word.all()),
      ),
    );
    this.zeros.next(
      mux(
        clear,
        -1,
        next(this.zeros, (word) => word.isZero()),
      ),
    );
  }

  /**
   * The flags give the leading word and the sticky bit, so only the words around the leading one are read.
   * They must have been steady for a cycle before the first step.
   */
  leadingWords({ step }: Sequencer): Required<Pick<Stored, 'index' | 'sticky'>> {
    const { count } = this.layout;
    return block('leading_words', { step }, () => {
      // The top word holds only the sign.
      const significant = mux(this.ones.msb, this.ones, this.zeros).not().as('significant');
      const highest = count - readoutSteps(this.layout);
      const below =
        highest > 0 ? leadingZeros(significant.dropHigh(1).high(highest)).resize(this.addressWidth) : 0;
      const start = new Register('start', this.addressWidth).next(
        constant(highest, this.addressWidth).sub(below),
      );
      const unread = pack(range(highest).map((segment) => atLeastConstant(start, BigInt(segment + 1))));
      return {
        index: start.add(step.resize(start.width)),
        sticky: unread.and(this.zeros.low(highest).not()).any(),
      };
    });
  }
}

/** The kept words, and one above them that settles the sign. */
export function readoutSteps({ kept, count }: Layout): number {
  return Math.min(count, kept + 1);
}
