import { ceilLog2 } from '../../numbers/formats/bits.js';
import { block, concat, HIGH, LOW, mux, type Signal } from '../hdl/index.js';
import { type Shortened, shorten } from './shift.js';

export interface NormalizeOptions {
  /** How many of the top bits to keep; the rest go to `sticky`. The default is all. */
  readonly keep?: number;
  /** The bit to strip: the sign, where the value is what follows it in a two's-complement word. */
  readonly leading?: Signal;
  /** Shifts no further than this, as a subnormal result needs. */
  readonly limit?: Signal;
  /** A promise that no value of interest has more leading bits than this. */
  readonly most?: number;
}

export interface Normalized extends Shortened {
  /** How far the value moved. For zero, the limit or all ones, whichever is less. */
  readonly distance: Signal;
}

/**
 * Shifts left until the top bit differs from `leading`. It counts as it shifts, long steps first, and
 * drops each bit as soon as it can no longer reach the kept ones, so a wide word costs little.
 */
export function normalize(value: Signal, options: NormalizeOptions = {}): Normalized {
  const { keep = value.width, leading = LOW, limit } = options;
  const { most = leading.constantValue === 0n ? value.width - 1 : value.width } = options;
  const levels = Math.min(ceilLog2(most + 1), limit?.width ?? Number.POSITIVE_INFINITY);
  return block('normalize', { value, leading, limit }, () => {
    const isLeading = (bits: Signal): Signal => mux(leading, bits.all(), bits.isZero());
    const field = (word: Signal, from: number, size: number): Signal =>
      shorten(word, from + size).kept.low(size);
    const steps: Signal[] = [];
    let [word, sticky] = [value, LOW];
    let atLimit = limit ? limit.dropLow(levels).isZero() : LOW;
    let foreseen: Signal | undefined;
    for (let level = levels - 1; level >= 0; level--) {
      const step = 2 ** level;
      const allowed = limit?.bit(level) ?? HIGH;
      const empty = foreseen ?? isLeading(field(word, 0, step));
      const moves = empty.and(allowed.or(atLimit.not())).as(`moves${step}`);
      atLimit = atLimit.and(empty.or(allowed.not()));
      // Deciding two steps from one word lets them share a four-way multiplexer: one LUT for each bit.
      foreseen =
        level % 2 === 1
          ? mux(moves, isLeading(field(word, step, step / 2)), isLeading(field(word, 0, step / 2)))
          : undefined;
      const reach = Math.min(word.width, keep + step - 1);
      const stayed = shorten(word, reach);
      const moved = shorten(word.dropHigh(Math.min(step, word.width)), reach);
      sticky = sticky.or(moved.sticky).or(stayed.sticky.and(moves.not()));
      word = mux(moves, moved.kept, stayed.kept).as(`by${step}`);
      steps.push(moves);
    }
    const last = shorten(word, keep);
    return { kept: last.kept, sticky: sticky.or(last.sticky), distance: concat(...steps) };
  });
}
