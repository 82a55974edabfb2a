/** Address generators, and the only circuits that see a posit's code. */
import { Bounded, NO_SPECIALS, round, unpack } from '../../../generator/blocks/index.js';
import { block, mux, Ram, Register, type Signal, select } from '../../../generator/hdl/index.js';
import type { Mode } from '../modes.js';
import { buildVector, byMode, eachLane, type LaneSignals, laneOf, readLane } from '../vector-circuits.js';
import type { Command } from './element.js';
import { DESCRIPTOR_FIELDS, DIMENSION_FIELDS, fieldsIn, widthOf } from './encoding.js';
import { DESCRIPTOR_SLOTS } from './program.js';

/** An address that counts lanes has this many more bits than one that counts words. */
const LANE_BITS = 3;

type Walk = Readonly<Record<'at' | 'precision' | 'splat' | 'bank' | 'ended', Signal>>;

/** Steps through a chain of descriptors, one address for each `advance`, with adders alone. */
function walker(command: Command, advance: Signal, width: number): Walk {
  return block('walker', { ...command, advance }, () => {
    const { clear, write, address, data } = command;
    const descriptors = new Ram('descriptors', DESCRIPTOR_SLOTS, widthOf(DESCRIPTOR_FIELDS));
    descriptors.write(write, address.low(descriptors.addressWidth), data);
    const pointer = new Register('pointer', descriptors.addressWidth, 0, clear);
    const { base, precision, splat, bank, dimensions } = fieldsIn(
      DESCRIPTOR_FIELDS,
      descriptors.read(pointer),
    );
    const levels = dimensions
      .split(widthOf(DIMENSION_FIELDS))
      .map((bits) => fieldsIn(DIMENSION_FIELDS, bits));
    const ended = levels[0].count.isZero();
    let [at, moves] = [base.low(width), advance.and(ended.not())];
    for (const [level, { count, stride }] of levels.entries()) {
      const index = new Register(`index${level}`, count.width, 0, clear);
      const offset = new Register(`offset${level}`, width, 0, clear);
      const following = index.add(1);
      const wraps = following.eq(count).as(`wraps${level}`);
      index.next(mux(wraps, 0, following), moves);
      offset.next(mux(wraps, 0, offset.add(stride.low(width))), moves);
      [at, moves] = [at.add(offset), moves.and(wraps)];
    }
    pointer.next(pointer.add(1), moves);
    return { at, precision, splat, bank, ended };
  });
}

function decodeLane(code: Signal, { format, width, scaleBits }: Mode): LaneSignals {
  return block('decode_lane', { code }, () => {
    const { sign, significand, exponent, isZero, isNaN: nar } = unpack(code, format);
    const scale = exponent.plus(format.precision - 1).toSigned(scaleBits);
    return {
      fraction: significand.padLow(width - format.precision),
      scale: scale.low(scaleBits).keepIf(isZero.not()),
      negative: sign.and(nar.not()),
      nar,
    };
  });
}

function decoder(word: Signal, precision: Signal): Signal {
  return block('decoder', { word, precision }, () =>
    buildVector(precision, (mode, lane) => decodeLane(laneOf(word, mode, lane), mode)),
  );
}

function encodeLane({ fraction, scale, negative, nar }: LaneSignals, { format, width }: Mode): Signal {
  const value = { sign: negative, significand: fraction, exponent: Bounded.signed(scale).minus(width - 1) };
  return round(value, { ...NO_SPECIALS, isNaN: nar }, format, { leadingZeros: 0 }).result;
}

function encoder(vector: Signal, precision: Signal): Signal {
  return block('encoder', { vector, precision }, () =>
    byMode(precision, (mode) => eachLane(mode, (lane) => encodeLane(readLane(vector, mode, lane), mode))),
  );
}

/**
 * Shows the word at its head, decoded, until `advance`. The walker is one address ahead, and the bank
 * reads the head's word again in each cycle, so a later store to it shows too.
 */
export function inputStream(
  command: Command,
  advance: Signal,
  stored: Signal,
  addressWidth: number,
): Record<'wanted' | 'vector' | 'isEmpty', Signal> {
  return block('input_stream', { ...command, advance, stored }, () => {
    const next = walker(command, advance, addressWidth + LANE_BITS);
    const held = (name: string, value: Signal): Signal =>
      new Register(name, value.width, 0, command.clear).next(value, advance);
    const inLanes = byMode(next.precision, ({ code }) => next.at.dropLow(LANE_BITS - code).low(addressWidth));
    const upcoming = mux(next.splat, inLanes, next.at.low(addressWidth));
    const [precision, lane] = [held('precision', next.precision), held('lane', next.at.low(LANE_BITS))];
    const copies = byMode(precision, (mode) => {
      const chosen = select(lane.dropHigh(mode.code), stored.split(mode.width));
      return eachLane(mode, () => chosen);
    });
    return {
      wanted: mux(advance, upcoming, held('head', upcoming)),
      vector: decoder(mux(held('splat', next.splat), copies, stored), precision),
      isEmpty: held('hasWord', next.ended.not()).not(),
    };
  });
}

export function outputStream(
  command: Command,
  store: Signal,
  vector: Signal,
  addressWidth: number,
): Record<'at' | 'bank' | 'word' | 'writes' | 'ended', Signal> {
  return block('output_stream', { ...command, store, vector }, () => {
    const { at, precision, bank, ended } = walker(command, store, addressWidth);
    return { at, bank, word: encoder(vector, precision), writes: store.and(ended.not()), ended };
  });
}
