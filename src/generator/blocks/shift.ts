import { ceilLog2 } from '../../numbers/formats/bits.js';
import { block, concat, constant, LOW, mux, type Signal } from '../hdl/index.js';

/** The two's complement of `value` where `condition` is set, at the same width. */
export function negateIf(value: Signal, condition: Signal): Signal {
  return value.invertIf(condition).add(0, condition);
}

/** `value` widened to `width` bits with copies of `fill` on top, or cut to its low bits. */
export function extendWith(value: Signal, fill: Signal, width: number): Signal {
  return width <= value.width ? value.low(width) : concat(fill.replicate(width - value.width), value);
}

export interface Fill {
  /** The bit that lies above the value: its sign, for two's complement. The default is zero. */
  readonly above?: Signal;
  /** The bit that enters below it: the sign too, for ones' complement. The default is zero. */
  readonly below?: Signal;
}

/** The low `width` bits of value × 2^distance. Short steps come first, while the word is narrow. */
export function shiftLeft(value: Signal, distance: Signal, width = value.width, fill: Fill = {}): Signal {
  const { above = LOW, below = LOW } = fill;
  return block('shift_left', { value, distance, above, below }, () => {
    let word = value.low(Math.min(width, value.width));
    for (const [level, moves] of distance.split(1).entries()) {
      const step = Math.min(width, 2 ** level);
      const reach = Math.min(width, word.width + step);
      const moved = concat(word, below.replicate(step)).low(reach);
      word = mux(moves, moved, extendWith(word, above, reach)).as(`by${2 ** level}`);
    }
    return extendWith(word, above, width);
  });
}

/** What is left of a word, and whether any of the bits that it lost was set. */
export interface Shortened {
  readonly kept: Signal;
  readonly sticky: Signal;
}

/**
 * floor(value × 2^(width − value.width) / 2^distance): the value starts at the top of `width` bits and
 * moves down, with `above` entering behind it. An unused `sticky` costs nothing.
 */
export function shiftRight(value: Signal, distance: Signal, width = value.width, above = LOW): Shortened {
  return block('shift_right', { value, distance, above }, () => {
    let word = value.high(Math.min(width, value.width));
    let sticky = value.dropHigh(word.width).any();
    for (const [level, moves] of distance.split(1).entries()) {
      const step = Math.min(width + 1, 2 ** level);
      const reach = Math.min(width, word.width + step);
      const moved = extendWith(word, above, word.width + step);
      sticky = sticky.or(moves.and(moved.dropHigh(reach).any()));
      word = mux(moves, moved.high(reach), word.padLow(reach - word.width)).as(`by${2 ** level}`);
    }
    return { kept: word.padLow(width - word.width), sticky };
  });
}

/** As `shiftRight`, with the sticky bit appended: `width + 1` bits that round as the exact value does. */
export function shiftRightJam(value: Signal, distance: Signal, width = value.width, above = LOW): Signal {
  const { kept, sticky } = shiftRight(value, distance, width, above);
  return concat(kept, sticky);
}

/** The top `width` bits, padded with zeros where the value is shorter. */
export function shorten(value: Signal, width: number): Shortened {
  const padded = value.padLow(Math.max(0, width - value.width));
  return { kept: padded.high(width), sticky: padded.dropHigh(width).any() };
}

/** A word whose lowest `count` bits are set. */
export function lowOnes(count: Signal, width: number): Signal {
  return shiftLeft(constant(-1, width), count.resize(Math.min(count.width, ceilLog2(width + 1)))).not();
}
