import { InputError } from '../../../base/errors.js';
import { range } from '../../../base/range.js';
import { encodeOneHot, lowestSetBit } from '../../../generator/blocks/one-hot.js';
import {
  anyOf,
  block,
  concat,
  constant,
  delay,
  LOW,
  mux,
  pack,
  Register,
  type Signal,
  Wire,
} from '../../../generator/hdl/index.js';
import { FIOLHAIS } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { ExactParams } from './contract.js';
import { addOrSubtract, align, ringVisits, type Summand } from './parts/align.js';
import { framed, type Stored } from './parts/frame.js';
import { type Layout, layoutOf } from './parts/layout.js';
import type { Sequencer } from './parts/sequencer.js';
import { forwarded, type InFlight, SegmentStore } from './parts/store.js';

/** One addition carries out −2 to 2. */
const CARRY_OUT_BITS = 3;

/**
 * A carry register gains at most two in a cycle. It is passed over for two cycles after a fetch, and then
 * waits at most one round of the free-flow adder's rotating priority.
 */
export function carryRegisterBits({ count }: Layout): number {
  return ceilLog2(2 * (count + 3) + 1) + 1;
}

export const nonStalling: Architecture<ExactParams> = {
  name: 'non-stalling',
  summary:
    'fetch, execute and write back with forwarding, and a free-flow adder that absorbs carries meanwhile',
  credit: FIOLHAIS,
  plan(params) {
    const layout = layoutOf(params);
    if (carryRegisterBits(layout) > layout.size + 1)
      throw new InputError(
        `non-stalling needs a wider --segment than ${layout.size} for ${layout.count} segments`,
      );
    return framed(params, {
      layout,
      interval: 1,
      // The last carries must land before the readout fetches them.
      pause: 1,
      steps: layout.count,
      depth: 1,
      sweepsAfterReset: true,
      store: ([term], sequence) => pipeline(align(term, layout), layout, sequence),
    });
  },
};

/** An adder's execute and write-back stages. */
interface Adder {
  /** Take the fetched digit and its carry. */
  readonly digit: Wire;
  readonly carryIn: Register;
  readonly sum: Signal;
  readonly carryOut: Signal;
  readonly executing: InFlight;
  readonly writing: InFlight;
}

function adder(
  name: string,
  layout: Layout,
  fetch: Omit<InFlight, 'word'>,
  work: (total: Signal) => Signal,
  clears: Signal,
): Adder {
  const { size } = layout;
  const digit = new Wire(`${name}_digit`, size);
  const carryIn = new Register(`${name}_carry_in`, carryRegisterBits(layout));
  const width = size + CARRY_OUT_BITS;
  const sum = work(digit.zeroExtend(width).add(carryIn.signExtend(width))).as(`${name}_sum`);
  const kept = sum.keepIf(clears.not());
  const later = ({ valid, address }: Omit<InFlight, 'word'>, word: Signal): InFlight => ({
    valid: delay(valid, 1, { resetValue: 0 }),
    address: delay(address),
    word,
  });
  const executing = later(fetch, kept.low(size));
  return {
    digit,
    carryIn,
    sum,
    carryOut: kept.dropLow(size),
    executing,
    writing: later(executing, delay(executing.word)),
  };
}

/** A fetch takes a segment's pending carry along and clears it, so only digits need forwarding. */
function pipeline(summand: Summand, layout: Layout, sequence: Sequencer): Stored {
  const { size, count, columns } = layout;
  const columnBits = Math.log2(columns);
  const visits = ringVisits(summand, layout, sequence);
  return block('non_stalling', { subtract: summand.subtract, visits, ...sequence }, () => {
    const store = new SegmentStore('digits', layout, size, 2);
    const carries = range(count).map(
      (segment) => new Register(`carry${segment}`, carryRegisterBits(layout), 0),
    );
    const carryAt = (where: Signal, segments: readonly number[]): Signal =>
      anyOf(...segments.map((segment) => carries[segment].keepIf(where.bit(segment))));

    const touched = pack(
      range(count).map((segment) => {
        const { active, row } = visits[segment % columns];
        return active.and(row.eq(Math.floor(segment / columns)));
      }),
    ).as('touched');
    const fetchedBefore = [1, 2].map((age) => new Register(`fetched_${age}_ago`, count, 0));
    const pending = pack(carries.map((carry) => carry.any()));
    const picked = nextInTurn(pending.and(anyOf(touched, ...fetchedBefore).not()).keepIf(sequence.ready)).as(
      'picked',
    );
    const fetched = touched.or(picked).as('fetched');
    fetchedBefore[0].next(fetched);
    fetchedBefore[1].next(fetchedBefore[0]);

    // It picks no segment that is in flight, so it needs no forwarding itself.
    const pick = { valid: picked.any(), address: encodeOneHot(picked).zeroExtend(summand.address.width) };
    const freeFlow = adder('free_flow', layout, pick, (total) => total, LOW);
    // The choice fills its cycle, so the digit is read in the next.
    freeFlow.digit.drive(store.readSegment(freeFlow.executing.address));
    freeFlow.carryIn.next(carryAt(picked, range(count)));
    store.writeSegment(freeFlow.writing.valid, freeFlow.writing.address, freeFlow.writing.word);

    const [subtract, clears] = [delay(summand.subtract), delay(sequence.reading)];
    const adders = visits.map(({ active, row, piece }, column) => {
      const address = concat(row, constant(column, columnBits));
      const work = (total: Signal): Signal => addOrSubtract(total, delay(piece), subtract);
      const own = adder(`column${column}`, layout, { valid: active, address }, work, clears);
      const inFlight = [own.executing, freeFlow.executing, own.writing, freeFlow.writing];
      own.digit.drive(delay(forwarded(address, store.read(column, row), inFlight).as(`fetched${column}`)));
      own.carryIn.next(
        carryAt(
          touched,
          range(count).filter((segment) => segment % columns === column),
        ),
      );
      store.write(column, own.writing.valid, own.writing.address.dropLow(columnBits), own.writing.word);
      return own;
    });

    const pickedBefore = delay(picked, 1, { resetValue: 0 });
    carries[0].next(0);
    for (const below of range(count - 1)) {
      const carryOut = mux(pickedBefore.bit(below), freeFlow.carryOut, adders[below % columns].carryOut);
      const carry = carries[below + 1];
      const arriving = carryOut.keepIf(fetchedBefore[0].bit(below)).signExtend(carry.width);
      carry.next(carry.keepIf(fetched.bit(below + 1).not()).add(arriving));
    }
    return { value: anyOf(...adders.map(({ sum, executing }) => sum.keepIf(executing.valid))) };
  });
}

/** The first candidate above the last pick, or else the first of all, so that none starves. */
function nextInTurn(candidates: Signal): Signal {
  return block('next_in_turn', { candidates }, () => {
    const above = new Register('above', candidates.width, 0);
    const ahead = candidates.and(above).as('ahead');
    const eligible = mux(ahead.any(), ahead, candidates);
    above.next(eligible.xor(eligible.negate()), candidates.any());
    return lowestSetBit(eligible);
  });
}
