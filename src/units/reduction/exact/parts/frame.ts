import { Bounded, round, type Scaled, specialsOfTraits } from '../../../../generator/blocks/index.js';
import { delay, LOW, Register, type Signal, type Signals, Wire } from '../../../../generator/hdl/index.js';
import { modeSignal, resultSignals } from '../../../../generator/kit/circuit/datapath.js';
import type { Lane } from '../../../../generator/kit/circuit/lanes.js';
import { countedLanes, lanesOf, traitsOfLanes } from '../../../../generator/kit/circuit/lanes.js';
import { SetTracker } from '../../../../generator/kit/circuit/sets.js';
import type { Plan } from '../../../../generator/kit/definition/unit.js';
import { type Outflow, readOut } from '../../shared/readout.js';
import type { ExactParams } from '../contract.js';
import type { Layout } from './layout.js';
import { type Schedule, type Sequencer, sequencer } from './sequencer.js';
import { serialize } from './serializer.js';

/** What a segment store gives during readout. The index defaults to the sequencer's step. */
export interface Stored extends Omit<Outflow, 'reading' | 'index'> {
  readonly index?: Signal;
  /** With the last segment: the store itself lost part of this set. */
  readonly overflow?: Signal;
}

/** The part of a segmented architecture that is its own. */
export interface Core extends Schedule {
  readonly layout: Layout;
  /** Cycles from a step of the readout to its segment. */
  readonly depth: number;
  /** Set where the store takes all of an item's lanes at once. */
  readonly takesLanes?: boolean;
  /** The terms are zero in a cycle that takes none. */
  store(terms: readonly Scaled[], sequence: Sequencer): Stored;
}

/** A whole unit around a core whose timing does not depend on the data. */
export function framed(params: ExactParams, core: Core): Plan {
  const turns = core.takesLanes ? 1 : params.lanes;
  return {
    ...timingOf(core, turns),
    whyPauses: 'its total is read out through the adders that make it; --arch segmented keeps a copy',
    build(inputs) {
      const coreReady = new Wire('core_ready', 1);
      const { terms, ready } = serialize(inputs, turns, coreReady);
      const sequence = sequencer(terms.in_valid, terms.in_last, core);
      coreReady.drive(sequence.ready);
      const lanes = lanesOf(params, terms, sequence.taken);
      const stored = core.store(
        lanes.map(({ term }) => onlyIf(term, sequence.taken)),
        sequence,
      );
      return { in_ready: ready, ...finish(params, core, sequence, stored, factsOf(lanes, terms)) };
    },
  };
}

/** For an item that takes `turns` terms' time. */
export function timingOf({ interval, pause, steps, depth }: Core, turns: number): Omit<Plan, 'build'> {
  return {
    latency: turns * interval + pause + steps + depth,
    interval: turns * interval,
    pause: turns * interval - 1 + pause + steps,
  };
}

export function onlyIf(term: Scaled, condition: Signal): Scaled {
  return { ...term, sign: term.sign.and(condition), significand: term.significand.keepIf(condition) };
}

/** What a set must remember of an item besides its numbers. */
export type Facts = {
  readonly last: Signal;
  readonly traits: Signal;
  readonly counted: Signal;
  readonly mode: Signal;
};

export function factsOf(lanes: readonly Lane[], terms: Signals): Facts {
  return {
    last: terms.in_last,
    traits: traitsOfLanes(lanes),
    counted: countedLanes(lanes),
    mode: terms.mode ?? LOW,
  };
}

/** Reads a store out, and rounds its total, which `moved` scales by a power of two. */
export function finish(
  params: ExactParams,
  { layout, depth }: Pick<Core, 'layout' | 'depth'>,
  { taken, reading, step, finished }: Sequencer,
  stored: Stored,
  facts: Facts,
  moved = Bounded.constant(0),
): Signals {
  const total = readOut({ index: delay(step, depth), ...stored, reading: delay(reading, depth) }, layout);
  // The next set may start before this result is out, so the set's facts follow its last segment.
  const withResult = (signal: Signal): Signal => delay(signal, depth + 1);
  const set = new SetTracker(taken, facts.last);
  const mode = modeSignal(params, {
    mode: withResult(new Register('mode', facts.mode.width).next(facts.mode, taken)),
  });
  const specials = specialsOfTraits(withResult(set.gather('traits', facts.traits)), mode);
  const exponent = total.exponent.plus(new Bounded(withResult(moved.bits), moved.offset));
  return {
    segment_valid: delay(reading, depth, { resetValue: 0 }),
    segment: total.digits,
    out_valid: delay(finished, depth + 1, { resetValue: 0 }),
    overflow: withResult(set.exceeds(params.maxTerms, facts.counted)).or(delay(stored.overflow ?? LOW)),
    ...resultSignals(
      round({ ...total, exponent }, specials, params.output, { mode, leadingZeros: layout.size }),
      params,
    ),
  };
}
