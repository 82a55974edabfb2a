import { fullAdder, shiftRight } from '../../../generator/blocks/index.js';
import { anyOf, block, constant, mux, pack, type Signal, select } from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { flagOf, MODES, QUIRE_BITS } from '../modes.js';
import { breakableAdd, eachLane, laneOf } from '../vector-circuits.js';
import { inSlot, lowestBits, lowestBlocks, SLOTS, spread, usedBits, usedFlags } from './layout.js';
import type { Term } from './multiply.js';
import type { Operation } from './operation.js';

export type QuireSignals = Readonly<Record<'bits' | 'nars' | 'precision', Signal>>;

export function quireOf(link: Signal): QuireSignals {
  return { bits: link.low(QUIRE_BITS), nars: link.high(10).low(8), precision: link.high(2) };
}

/** Each lane's magnitude at its place in the quire. A significand has `wholeBits` above its point. */
function align({ significands, scales }: Term, wholeBits: number, precision: Signal): Signal {
  return block('align', { significands, scales, precision }, () => {
    const shifted = SLOTS.map((slot) => {
      const { lanes, quireBits } = slot.widest;
      const value = inSlot(precision, slot, (mode, lane) =>
        laneOf(significands, mode, lane).padLow(significands.width / lanes - significands.width / mode.lanes),
      );
      const distance = inSlot(precision, slot, (mode, lane) => {
        const width = ceilLog2(mode.quireBits);
        return constant(mode.quireTop + 1 - wholeBits, width)
          .sub(laneOf(scales, mode, lane).low(width))
          .zeroExtend(ceilLog2(quireBits));
      });
      return shiftRight(value, distance, quireBits).kept.padLow(QUIRE_BITS / lanes - quireBits);
    });
    const bySize = MODES.map((mode) =>
      eachLane(mode, (lane) => {
        const { index, widest } = SLOTS[flagOf(mode, lane)];
        return widest === mode ? shifted[index] : constant(0, QUIRE_BITS / mode.lanes);
      }),
    );
    return anyOf(...bySize);
  });
}

/** The word with its halves, quarters or eighths exchanged in pairs; zero for level 0. */
function exchanged(word: Signal, level: Signal): Signal {
  const swap = (parts: Signal[]): Signal => pack(parts.map((_, i) => parts[i ^ 1]));
  return select(level, [constant(0, word.width), ...[2, 4, 8].map((n) => swap(word.split(word.width / n)))]);
}

/** The second stage: the quire's next bits and NaR flags. */
export function accumulate(
  { precision, accumulate: keeps, link }: Operation<Signal>,
  terms: { readonly product: Term; readonly addend: Term },
  own: QuireSignals,
  neighbour: QuireSignals,
): Omit<QuireSignals, 'precision'> {
  return block('accumulate', { precision, keeps, link, ...terms, own, neighbour }, () => {
    const [used, lowest] = [usedBits(precision).as('used'), lowestBits(precision).as('lowest')];
    const [ownFits, neighbourFits] = [own.precision.eq(precision), neighbour.precision.eq(precision)];
    const [forwards, level] = [link.msb, link.low(2)];
    const fold = level.keepIf(ownFits.and(level.le(precision.not()))).as('fold');
    const quires = (part: 'bits' | 'nars'): Signal[] => [
      own[part].keepIf(keeps.and(ownFits)),
      mux(forwards, neighbour[part].keepIf(neighbourFits), exchanged(own[part], fold)),
    ];
    const needsOwn = keeps.or(level.any().and(forwards.not()));
    const mismatch = needsOwn.and(ownFits.not()).or(forwards.and(neighbourFits.not()));

    const [product, addend] = [terms.product, terms.addend].map((term, i) => {
      const negative = spread(term.signs, precision, QUIRE_BITS);
      return {
        word: align(term, 2 - i, precision)
          .xor(negative)
          .and(used),
        one: negative.and(lowest),
      };
    });
    // A 4:2 compressor. No carry leaves a lane, and the place that each row leaves free completes a negation.
    const [kept, linked] = quires('bits');
    const carried = (carry: Signal, one: Signal): Signal => carry.dropHigh(1).padLow(1).and(used).or(one);
    const [partial, passed] = fullAdder(product.word, addend.word, linked);
    const [sum, carry] = fullAdder(partial, carried(passed, product.one), kept);
    const nars = anyOf(terms.product.nars, terms.addend.nars, ...quires('nars'), mismatch.replicate(8));
    return {
      bits: breakableAdd(sum, carried(carry, addend.one), lowestBlocks(precision)).and(used),
      nars: nars.and(usedFlags(precision)),
    };
  });
}
