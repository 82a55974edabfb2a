import { InputError } from '../../../base/errors.js';
import { Bounded, type Scaled } from '../../../generator/blocks/index.js';
import { block, concat, delay, HIGH, LOW, Register, type Signal } from '../../../generator/hdl/index.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';

/** How a total is read. */
export interface Reading {
  /** The weight of segment 0's lowest bit. */
  readonly lsb: number;
  /** Bits in a segment: a power of two, so that an exponent splits into an address and a shift. */
  readonly size: number;
  readonly count: number;
  /** Segments that the rounder must see, from the leading one down. */
  readonly kept: number;
}

/** Below a result's last bit, the rounder needs two more that are not sticky. */
const ROUNDING_BITS = 2;

export const keptSegments = (output: ScalarFormat, size: number): number =>
  1 + Math.ceil((output.precision + ROUNDING_BITS) / size);

export function readSegment(options: Options, usual: number): number {
  const help = 'bits in each segment, word or block of the total: a power of two';
  const size = options.integer('segment', { help, default: usual, min: 4, max: 256 });
  if (Number.isInteger(Math.log2(size))) return size;
  throw new InputError(`--segment must be a power of two, such as 16, 32 or 64, not ${size}`);
}

/** Segments on their way out, lowest first, one in each cycle where `reading` is high. */
export interface Outflow {
  readonly reading: Signal;
  /** A segment's bits, or a wider two's-complement value whose excess carries into the next. */
  readonly value: Signal;
  readonly index: Signal;
  /** Set where a segment below the first that is read is not zero. */
  readonly sticky?: Signal;
  /** Marks the lowest segment, where one readout may follow another without a gap. */
  readonly first?: Signal;
}

/**
 * Keeps the highest segment that is more than the sign of those before it, the few below it, and a sticky
 * bit for the rest. The total is ready for the rounder one cycle after the last segment. `digits` shows each
 * segment with its carries resolved.
 */
export function readOut(
  { reading, value, index, sticky = LOW, first }: Outflow,
  layout: Reading,
): Scaled & { readonly digits: Signal } {
  const { lsb, size, count, kept } = layout;
  const { significand, top, digits } = block('readout', { reading, value, index, sticky }, () => {
    const digits = (value.width > size ? withCarries(value, size, reading) : value).as('digits');
    // Between readouts these two fall to zero, or else the first segment passes them over.
    const held = [new Register('history', (kept - 1) * size), new Register('older', 1)];
    const [history, older] = held.map((register) => (first ? register.keepIf(first.not()) : register));
    const running = first ? HIGH : reading;
    const window = concat(digits, history).as('window');
    held[0].next(window.dropLow(size).keepIf(running));
    held[1].next(older.or(history.low(size).any()).and(running));

    const isFirst = first ?? delay(reading).not();
    const matters = reading.and(isFirst.or(digits.invertIf(history.msb).any())).as('matters');
    return {
      digits,
      significand: new Register('leading', window.width + 1).next(concat(window, older.or(sticky)), matters),
      top: new Register('top', index.width).next(index, matters),
    };
  });
  const lowest = lsb - (kept - 1) * size - 1;
  const exponent = new Bounded(top.padLow(Math.log2(size)), lowest, lowest, lowest + (count - 1) * size);
  return { sign: LOW, significand, signed: true, exponent, digits };
}

function withCarries(value: Signal, size: number, reading: Signal): Signal {
  const carry = new Register('carry', value.width + 1 - size);
  const sum = value.signExtend(value.width + 1).add(carry.signExtend(value.width + 1));
  carry.next(sum.dropLow(size).keepIf(reading));
  return sum.low(size);
}
