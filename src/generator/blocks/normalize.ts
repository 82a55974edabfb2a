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
      ({ kept: word, sticky } = stepIf(moves, { kept: word, sticky }, step, keep));
      steps.push(moves);
    }
    const last = shorten(word, keep);
    return { kept: last.kept, sticky: sticky.or(last.sticky), distance: concat(...steps) };
  });
}

/** The same move in two parts, the second of which is known last. */
export interface Anticipated extends Normalized {
  /** The value moved one place further than `distance`. */
  readonly further: Signal;
}

/**
 * As `normalize`, where the leading bits were counted before the value was ready: `count` is their number, or
 * one fewer. No step then waits to look at the word, but for a last one that makes up the difference.
 */
export function normalizeBy(value: Signal, count: Signal, options: NormalizeOptions = {}): Anticipated {
  const { keep = value.width, leading = LOW, limit, most = value.width } = options;
  const levels = Math.min(ceilLog2(most + 1), limit?.width ?? Number.POSITIVE_INFINITY);
  return block('normalize', { value, count, leading, limit }, () => {
    const wide = count.zeroExtend(Math.max(levels, count.width));
    const beyond = wide.dropLow(levels).any();
    // The lesser of the count and the limit, from the top bit down.
    let countIsLess = limit ? limit.dropLow(levels).any() : HIGH;
    let limitIsLess = beyond;
    const steps: Signal[] = [];
    let state: Shortened = { kept: value, sticky: LOW };
    for (let level = levels - 1; level >= 0; level--) {
      const [wanted, allowed] = [wide.bit(level), limit?.bit(level) ?? HIGH];
      const moves = wanted
        .or(limitIsLess)
        .and(allowed.or(countIsLess))
        .as(`moves${2 ** level}`);
      countIsLess = countIsLess.or(allowed.and(moves.not()));
      limitIsLess = limitIsLess.or(wanted.and(moves.not()));
      state = stepIf(moves, state, 2 ** level, keep + 1);
      steps.push(moves);
    }
    const further = state.kept.msb.xor(leading).not().and(countIsLess).as('further');
    const moved = stepIf(further, state, 1, keep);
    const last = shorten(moved.kept, keep);
    return { kept: last.kept, sticky: moved.sticky.or(last.sticky), distance: concat(...steps), further };
  });
}

/** One step to the left. It drops what later, shorter steps cannot bring into the top `keep` bits. */
function stepIf(moves: Signal, { kept: word, sticky }: Shortened, step: number, keep: number): Shortened {
  const reach = Math.min(word.width, keep + step - 1);
  const stayed = shorten(word, reach);
  const moved = shorten(word.dropHigh(Math.min(step, word.width)), reach);
  return {
    sticky: sticky.or(moved.sticky).or(stayed.sticky.and(moves.not())),
    kept: mux(moves, moved.kept, stayed.kept).as(`by${step}`),
  };
}
