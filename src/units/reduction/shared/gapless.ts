import {
  type Grid,
  round,
  roundFixed,
  type Scaled,
  specialsOfTraits,
} from '../../../generator/blocks/index.js';
import {
  block,
  concat,
  delay,
  LOW,
  mux,
  Register,
  type Signal,
  type Signals,
} from '../../../generator/hdl/index.js';
import { modeSignal, resultSignals } from '../../../generator/kit/circuit/datapath.js';
import { SetTracker } from '../../../generator/kit/circuit/sets.js';
import type { Plan } from '../../../generator/kit/definition/unit.js';
import type { RoundingParams } from '../../../generator/kit/model/rounded-result.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { carrySaveTotal, carryWord, type PendingTotal, resolved } from './carry-save-total.js';
import { type Handover, handover } from './handover.js';
import { keptSegments, type Reading, readOut } from './readout.js';

export interface Gapless extends RoundingParams {
  /** The whole total. */
  readonly grid: Grid;
  /** A power of two. */
  readonly segment: number;
  /** The fewest beats in a set that must never pause the input. */
  readonly gapless: number;
  readonly output: ScalarFormat;
  readonly maxTerms: number;
}

/** What one beat brings to its set. */
export interface Beat {
  /** In two's complement, with its lowest bit on the total's. */
  readonly addend: Signal;
  readonly traits: Signal;
  readonly counted: Signal;
}

/** The narrowest readout that ends within `gapless` cycles; none where the rounder would see every piece anyway. */
function serialReading({ grid, segment, gapless, output }: Gapless): Reading | undefined {
  const size = segment * 2 ** ceilLog2(Math.ceil(grid.width / segment / gapless));
  const [count, kept] = [Math.ceil(grid.width / size), keptSegments(output, size)];
  return count > kept ? { lsb: grid.lsb, size, count, kept } : undefined;
}

/**
 * An exact accumulator that hands each total over with its pending carries, and resolves and rounds it while
 * the next set comes in, as Kirchner and Kulisch overlap their readout.
 */
export function gaplessPlan(params: Gapless, beatOf: (inputs: Signals, set: SetTracker) => Beat): Plan {
  const { grid, segment, output } = params;
  const reading = serialReading(params);
  return {
    latency: reading ? null : 1,
    pause: reading ? reading.count - 1 : 0,
    gapless: params.gapless,
    build(inputs) {
      const control = handover(inputs.in_valid, inputs.in_last, reading?.count ?? 1);
      const set = new SetTracker(control.taken, inputs.in_last);
      const { addend, traits, counted } = beatOf(inputs, set);
      const total = carrySaveTotal(set, addend.signExtend(grid.width), segment);
      const withResult = (fact: Signal): Signal =>
        reading ? delay(delay(fact, 1, { enable: control.hands })) : fact;
      const mode = modeSignal(params, {
        mode: withResult(delay(inputs.mode ?? LOW, 1, { enable: control.taken })),
      });
      const specials = specialsOfTraits(withResult(set.gather('traits', traits)), mode);
      const rounded = reading
        ? round(readInTurn(total, segment, reading, control), specials, output, {
            mode,
            leadingZeros: reading.size,
          })
        : roundFixed({ word: resolved(total, segment), lsb: grid.lsb }, specials, output, { mode });
      return {
        in_ready: control.ready,
        out_valid: reading ? delay(control.lastStep, 1, { resetValue: 0 }) : set.done,
        overflow: withResult(set.exceeds(params.maxTerms, counted)),
        ...resultSignals(rounded, params),
      };
    },
  };
}

/** A copy of the total moves down a piece in each cycle, and the lowest takes its carries on the way out. */
function readInTurn(total: PendingTotal, segment: number, layout: Reading, control: Handover): Scaled {
  const { size, count } = layout;
  const { hands, reading, step } = control;
  const first = delay(hands).as('first_step');
  const value = block('copy', { ...total, hands, first }, () => {
    const leaving = (name: string, word: Signal, width: number): Signal => {
      const pieces = word.resize(count * width).split(width);
      const top = new Register(`${name}${count - 1}`, width).next(pieces[count - 1]);
      return pieces
        .slice(0, -1)
        .reduceRight(
          (above, piece, i) => new Register(`${name}${i}`, width).next(mux(hands, piece, above)),
          top,
        );
    };
    const piece = {
      digits: leaving('piece', total.digits, size),
      carries: leaving('carries', total.carries, size / segment),
    };
    const sum = concat(LOW, piece.digits)
      .add(concat(LOW, carryWord(piece, segment)))
      .as('sum');
    // Only one bit goes round: whether this piece makes a carry, or passes one on.
    const carry = new Register('carry', 1);
    const entering = carry.and(first.not());
    carry.next(sum.msb.or(entering.and(sum.low(size).all())));
    const digits = sum.low(size).add(0, entering);
    // The top piece ends early, and its own sign fills it.
    const top = digits.low(total.digits.width - (count - 1) * size).signExtend(size);
    return mux(control.lastStep, top, digits);
  });
  return readOut({ reading, value, index: step, first }, layout);
}
