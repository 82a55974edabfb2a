import { range } from '../../../base/range.js';
import {
  anyOf,
  block,
  concat,
  constant,
  delay,
  firstOf,
  mapSignals,
  mux,
  Register,
  type Signal,
  type Signals,
  select,
  Wire,
} from '../../../generator/hdl/index.js';
import { lanesOf } from '../../../generator/kit/circuit/lanes.js';
import { FIOLHAIS } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { pipelined } from '../../../generator/lower/pipelined.js';
import type { ExactParams } from './contract.js';
import { align, ringVisits, type Summand } from './parts/align.js';
import { factsOf, finish } from './parts/frame.js';
import { type Layout, layoutOf } from './parts/layout.js';
import { type Sequencer, sequencer } from './parts/sequencer.js';
import { serialize } from './parts/serializer.js';
import { SegmentStore } from './parts/store.js';

export const stalling: Architecture<ExactParams> = {
  name: 'stalling',
  summary: 'signed-digit segments; the input waits while a carry walks upward',
  credit: FIOLHAIS,
  plan(params, options) {
    const help = 'pipeline stages of the multiplier and shifter, which stall with the input';
    const stages = options.integer('front-stages', { help, default: 2, min: 0, max: 16 });
    const headroom = options.integer('headroom', {
      help: 'a digit has this many bits more than a segment, and carries 2^headroom times less often',
      default: 6,
      min: 0,
      max: 32,
    });
    return {
      latency: null,
      interval: null,
      whyPauses: 'it waits for carries, and reads its total out of one RAM',
      build: (inputs) => build(params, stages, headroom, inputs),
    };
  },
};

function build(params: ExactParams, stages: number, headroom: number, inputs: Signals): Signals {
  const layout = layoutOf(params);
  const advancing = new Wire('advancing', 1);
  const { terms, ready } = serialize(inputs, params.lanes, advancing);
  const { stall: _, ...operands } = terms;
  // A deep front ends in a register, which leaves the digits' loop a cycle of its own.
  const edge = Number(stages > 2);
  const staging = { stages: stages - edge, enable: advancing, valid: ['valid'] };
  const shifted = pipelined('front', operands, staging, (item) => {
    const lanes = lanesOf(params, item);
    return { valid: item.in_valid, ...align(lanes[0].term, layout), ...factsOf(lanes, item) };
  });
  const front = mapSignals(shifted, (signal, name) =>
    delay(signal, edge, { enable: advancing, resetValue: name === 'valid' ? 0 : undefined }),
  );

  const settled = new Wire('settled', 1);
  const schedule = { interval: 1, pause: 0, steps: layout.count, sweepsAfterReset: true };
  const sequence = sequencer(front.valid, front.last, schedule, settled);
  advancing.drive(sequence.ready);
  const { value, carrying } = signedDigits(front, layout, headroom, sequence);
  settled.drive(carrying.not());
  return { in_ready: ready, ...finish(params, { layout, depth: 0 }, sequence, { value }, front) };
}

/** A pending carry and the one that the walk brings add up to at most two, either way, in units of 2^headroom. */
const CARRY_BITS = 3;

/**
 * A digit has a sign of its own, so a total that crosses zero carries nothing. When a digit does overflow,
 * a walk starts just above the lowest that did, and visits a segment in each cycle until no carry is left.
 */
function signedDigits(
  summand: Summand,
  layout: Layout,
  headroom: number,
  sequence: Sequencer,
): { value: Signal; carrying: Signal } {
  const { count, columns } = layout;
  const size = layout.size + headroom;
  const { subtract, pieces, address } = summand;
  const { reading, step } = sequence;
  const columnBits = Math.log2(columns);
  const visits = ringVisits(summand, layout, sequence);
  return block('signed_digits', { subtract, pieces, address, visits, ...sequence }, () => {
    const store = new SegmentStore('digits', layout, size + 1);
    const pending = range(columns).map((column) => new Register(`pending${column}`, CARRY_BITS, 0));
    const carrying = anyOf(...pending)
      .any()
      .as('carrying');
    const walker = new Register('walker', address.width);

    const results = visits.map((visit, column) => {
      const isWalked = carrying.and(walker.low(columnBits).eq(column));
      const row = mux(carrying, walker.dropLow(columnBits), visit.row);
      const digit = store.read(column, row).as(`digit${column}`);
      const addend = mux(
        carrying,
        pending[column].padLow(headroom).signExtend(size + 2),
        visit.piece.zeroExtend(size + 2).invertIf(subtract),
      );
      const sum = digit
        .signExtend(size + 2)
        .add(addend, subtract.and(carrying.not()))
        .as(`sum${column}`);
      const active = visit.active.or(isWalked);
      // Taking 2^size from an overflowed digit leaves its true sign on top.
      store.write(column, active, row, concat(sum.msb, sum.low(size)).keepIf(reading.not()));
      const segment = concat(row, constant(column, columnBits));
      const overflows = sum.msb
        .xor(sum.bit(size))
        .and(active)
        .and(reading.not())
        .and(segment.ne(count - 1));
      return { digit, isWalked, segment, overflows, isBorrow: sum.msb };
    });

    // The additions end late, so they only choose among what is prepared meanwhile.
    for (const [column, { isWalked }] of results.entries()) {
      const { overflows, isBorrow } = results[(column + columns - 1) % columns];
      const waiting = pending[column].keepIf(isWalked.not());
      pending[column].next(mux(overflows, mux(isBorrow, waiting.sub(1), waiting.add(1)), waiting));
    }
    const isInFirstRow = (segment: Signal): Signal =>
      segment.bit(columnBits).xor(address.bit(columnBits)).not();
    const lowest = firstOf(
      [
        ...results.map(({ overflows, segment }) => [overflows.and(isInFirstRow(segment)), segment] as const),
        ...results.map(({ overflows, segment }) => [overflows, segment] as const),
      ].map(([overflows, segment]) => [overflows, segment.add(1)]),
      address,
    );
    walker.next(mux(carrying, walker.add(1), lowest));
    return {
      value: select(
        step.low(columnBits),
        results.map(({ digit }) => digit),
      ),
      carrying,
    };
  });
}
