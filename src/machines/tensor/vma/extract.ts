import { normalize, type Shortened, shorten } from '../../../generator/blocks/index.js';
import { block, concat, constant, LOW, mux, pack, type Signal } from '../../../generator/hdl/index.js';
import { ceilLog2, mask } from '../../../numbers/formats/bits.js';
import { flagOf, type Mode, QUIRE_BITS } from '../modes.js';
import { breakableAdd, buildVector, type LaneSignals } from '../vector-circuits.js';
import { inSlot, lowestBlocks, SLOT_BITS, SLOTS, type Slot, spread, usedBits } from './layout.js';

/** `zeros` has the count of each slot. It means nothing for a lane that is zero. */
export interface Measured {
  readonly magnitudes: Signal;
  readonly signs: Signal;
  readonly zeros: readonly Signal[];
}

const fromSlot = (bits: Signal, { index, widest }: Slot): Signal =>
  bits.low((index + 1) * SLOT_BITS).high(widest.quireBits);

/** The third stage. */
export function measure(quire: Signal, precision: Signal): Measured {
  return block('measure', { quire, precision }, () => {
    const signs = pack(quire.split(SLOT_BITS).map((slot) => slot.msb));
    const [starts, used] = [lowestBlocks(precision), usedBits(precision)];
    const inverted = quire.xor(spread(signs, precision, QUIRE_BITS).and(used));
    const ones = spread(signs, precision, starts.width);
    const magnitudes = breakableAdd(inverted, constant(0, QUIRE_BITS), starts, ones).and(used);
    const zeros = SLOTS.map((slot) => normalize(fromSlot(magnitudes, slot), { keep: 1 }).distance);
    return { magnitudes, signs, zeros };
  });
}

/** The top `keep` bits after a shift to the left. Long steps come first, so the word soon narrows. */
function raise(value: Signal, distance: Signal, keep: number): Shortened {
  return block('raise', { value, distance }, () => {
    let [word, sticky] = [value, LOW];
    for (let level = distance.width - 1; level >= 0; level--) {
      const reach = keep + 2 ** level - 1;
      const [moved, stayed] = [shorten(word.dropHigh(2 ** level), reach), shorten(word, reach)];
      sticky = sticky.or(mux(distance.bit(level), moved.sticky, stayed.sticky));
      word = mux(distance.bit(level), moved.kept, stayed.kept).as(`by${2 ** level}`);
    }
    return { kept: word, sticky };
  });
}

/** Rounds to odd, and holds the value within the posit's range. */
function finish(mode: Mode, raised: Shortened, zeros: Signal, sign: Signal, nar: Signal): LaneSignals {
  const { width, scaleBits, quireTop, format } = mode;
  const { kept, sticky } = shorten(raised.kept, width);
  const odd = concat(kept.dropLow(1), kept.bit(0).or(sticky).or(raised.sticky));
  const [isHuge, isTiny] = [zeros.le(quireTop - format.msb), zeros.gt(quireTop - format.lsb)];
  const scale = constant(quireTop, zeros.width).sub(zeros).low(scaleBits);
  const isNumber = kept.msb.and(nar.not());
  return {
    fraction: mux(isHuge.or(isTiny), 1n << BigInt(width - 1), odd).keepIf(isNumber),
    scale: mux(isHuge, format.msb, mux(isTiny, format.lsb, scale)).keepIf(isNumber),
    negative: sign.and(isNumber),
    nar,
  };
}

/** The fourth stage: the result as a decoded vector. */
export function extractResult(
  { magnitudes, signs, zeros }: Measured,
  nars: Signal,
  precision: Signal,
): Signal {
  return block('extract', { magnitudes, signs, zeros, nars, precision }, () => {
    const raised = SLOTS.map((slot) => {
      const { quireBits, width } = slot.widest;
      const own = inSlot(precision, slot, (mode) =>
        constant(mask(mode.quireBits) << BigInt(quireBits - mode.quireBits), quireBits),
      );
      return raise(fromSlot(magnitudes, slot).and(own), zeros[slot.index], width);
    });
    return buildVector(precision, (mode, lane) => {
      const slot = flagOf(mode, lane);
      const count = zeros[slot].low(ceilLog2(mode.quireBits));
      return finish(mode, raised[slot], count, signs.bit(slot), nars.bit(slot));
    });
  });
}
