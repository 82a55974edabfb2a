/** Circuits that follow the lanes of whichever precision is chosen. */

import { range } from '../../base/range.js';
import { block, concat, constant, LOW, mux, pack, type Signal, select } from '../../generator/hdl/index.js';
import { flagOf, MODES, type Mode } from './modes.js';

export function byMode(precision: Signal, make: (mode: Mode) => Signal): Signal {
  return select(precision, MODES.map(make));
}

/** A lane of a word that all lanes share equally. */
export function laneOf(word: Signal, mode: Mode, lane: number): Signal {
  const size = word.width / mode.lanes;
  return word.slice((lane + 1) * size - 1, lane * size);
}

export function eachLane(mode: Mode, make: (lane: number) => Signal): Signal {
  return pack(range(mode.lanes).map(make));
}

export interface VectorFields {
  readonly fractions: Signal;
  readonly scales: Signal;
  readonly signs: Signal;
  readonly nars: Signal;
}

export function fieldsOf(vector: Signal): VectorFields {
  const [signs, nars] = vector.high(16).split(8);
  return { fractions: vector.low(64), scales: vector.slice(95, 64), signs, nars };
}

export type LaneSignals = Readonly<Record<'fraction' | 'scale' | 'negative' | 'nar', Signal>>;

export function readLane(vector: Signal, mode: Mode, lane: number): LaneSignals {
  const { fractions, scales, signs, nars } = fieldsOf(vector);
  return {
    fraction: laneOf(fractions, mode, lane),
    scale: laneOf(scales, mode, lane).low(mode.scaleBits),
    negative: signs.bit(flagOf(mode, lane)),
    nar: nars.bit(flagOf(mode, lane)),
  };
}

export function buildVector(precision: Signal, make: (mode: Mode, lane: number) => LaneSignals): Signal {
  return byMode(precision, (mode) => {
    const lanes = range(mode.lanes).map((lane) => make(mode, lane));
    const flag = (bit: Signal): Signal => bit.padLow(mode.width / 8 - 1);
    return concat(
      pack(lanes.map(({ nar }) => flag(nar))),
      pack(lanes.map(({ negative }) => flag(negative))),
      pack(lanes.map(({ scale }) => scale.zeroExtend(mode.width / 2))),
      pack(lanes.map(({ fraction }) => fraction)),
    );
  });
}

/** A word that has `pattern` in every lane. */
export function laneConstant(precision: Signal, width: number, pattern: (mode: Mode) => bigint): Signal {
  return byMode(precision, (mode) => eachLane(mode, () => constant(pattern(mode), width / mode.lanes)));
}

/**
 * A carry-select adder with one block for each bit of `starts`. A set bit breaks the chain below its
 * block, which takes its bit of `carries` instead.
 */
export function breakableAdd(a: Signal, b: Signal, starts: Signal, carries = starts.keepIf(LOW)): Signal {
  const size = a.width / starts.width;
  return block('breakable_add', { a, b, starts, carries }, () => {
    const addends = b.split(size);
    const sums = a
      .split(size)
      .map((part, i) => part.zeroExtend(size + 1).add(addends[i].zeroExtend(size + 1)));
    const fromBelow = (bits: Signal[]): Signal => pack(bits.slice(0, -1)).padLow(1).and(starts.not());
    const generates = fromBelow(sums.map((sum) => sum.msb))
      .or(carries.and(starts))
      .as('generates');
    const propagates = fromBelow(sums.map((sum) => sum.low(size).all())).as('propagates');
    // The chain between blocks is itself an addition, with one bit for each block.
    const passed = generates.add(generates.or(propagates)).xor(propagates);
    const selects = generates.or(propagates.and(passed)).as('selects');
    return pack(sums.map((sum, i) => mux(selects.bit(i), sum.low(size).add(1), sum.low(size))));
  });
}
