import { Bounded, type Scaled } from '../../../../generator/blocks/index.js';
import { block, concat, delay, LOW, Register, type Signal } from '../../../../generator/hdl/index.js';
import type { Layout } from './layout.js';

/** Segments on their way out, lowest first, one in each cycle where `reading` is high. */
export interface Outflow {
  readonly reading: Signal;
  /** A segment's bits, or a wider two's-complement value whose excess carries into the next. */
  readonly value: Signal;
  readonly index: Signal;
  /** Set where a segment below the first that is read is not zero. */
  readonly sticky?: Signal;
}

/**
 * Keeps the highest segment that is more than the sign of those before it, the few below it, and a sticky
 * bit for the rest. The total is ready for the rounder one cycle after the last segment.
 */
export function readOut({ reading, value, index, sticky = LOW }: Outflow, layout: Layout): Scaled {
  const { lsb, size, count, kept } = layout;
  const { significand, top } = block('readout', { reading, value, index, sticky }, () => {
    const digits = (value.width > size ? withCarries(value, size, reading) : value).as('digits');
    // Between readouts these two fall to zero.
    const history = new Register('history', (kept - 1) * size);
    const older = new Register('older', 1);
    const window = concat(digits, history).as('window');
    history.next(window.dropLow(size).keepIf(reading));
    older.next(older.or(history.low(size).any()).and(reading));

    const isFirst = delay(reading).not();
    const matters = reading.and(isFirst.or(digits.invertIf(history.msb).any())).as('matters');
    return {
      significand: new Register('leading', window.width + 1).next(concat(window, older.or(sticky)), matters),
      top: new Register('top', index.width).next(index, matters),
    };
  });
  const lowest = lsb - (kept - 1) * size - 1;
  const exponent = new Bounded(top.padLow(Math.log2(size)), lowest, lowest, lowest + (count - 1) * size);
  return { sign: LOW, significand, signed: true, exponent };
}

function withCarries(value: Signal, size: number, reading: Signal): Signal {
  const carry = new Register('carry', value.width + 1 - size);
  const sum = value.signExtend(value.width + 1).add(carry.signExtend(value.width + 1));
  carry.next(sum.dropLow(size).keepIf(reading));
  return sum.low(size);
}
