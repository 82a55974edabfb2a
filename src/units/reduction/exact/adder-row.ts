import { anyOf, block, concat, delay, HIGH, Register, type Signal } from '../../../generator/hdl/index.js';
import { KIRCHNER_KULISCH } from '../../../generator/kit/definition/credits.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import type { Architecture, Items, Values } from '../../../generator/kit/definition/unit.js';
import { termReader } from '../../../generator/kit/model/lanes.js';
import { bitLength } from '../../../numbers/formats/bits.js';
import { toInteger } from '../../../numbers/formats/exact-value.js';
import { type ExactParams, exactModel } from './contract.js';
import { addOrSubtract, align, ringVisits, type Summand } from './parts/align.js';
import { type Core, framed, type Stored } from './parts/frame.js';
import { type Layout, layoutOf } from './parts/layout.js';
import type { Sequencer } from './parts/sequencer.js';
import { forwarded, SegmentStore } from './parts/store.js';

/** Counters of this width take a carry, or a borrow, from every term. */
const safeCounterBits = (maxTerms: number): number => bitLength(BigInt(maxTerms)) + 1;

export function readCounterBits(options: Options, maxTerms: number): number | undefined {
  const safe = safeCounterBits(maxTerms);
  const help = 'the width of the signed carry counters; narrower ones may overflow, which is reported';
  const bits = options.integer('counter-bits', { help, default: safe, min: 2, max: 64 });
  return bits < safe ? bits : undefined;
}

export const adderRow: Architecture<ExactParams> = {
  name: 'adder-row',
  summary: 'one row of independent adders, with digits and carry counters in RAM',
  credit: KIRCHNER_KULISCH,
  plan: (params) => framed(params, rowCore(params, layoutOf(params))),
};

export function rowCore(params: ExactParams, layout: Layout): Core {
  return {
    layout,
    interval: 1,
    pause: 0,
    steps: layout.count,
    depth: 2,
    sweepsAfterReset: true,
    store([term], sequence) {
      const counterBits = params.counterBits ?? safeCounterBits(params.maxTerms);
      const { value, overflow } = row(align(term, layout), layout, counterBits, sequence);
      return params.counterBits ? { value, overflow } : { value };
    },
  };
}

/** Each column runs input register, read, add and write. Nothing crosses between columns until readout. */
function row(summand: Summand, layout: Layout, counterBits: number, sequence: Sequencer): Stored {
  const { size } = layout;
  const visits = ringVisits(summand, layout, sequence);
  return block('adder_row', { subtract: summand.subtract, visits, ...sequence }, () => {
    const [digits, counters] = [
      new SegmentStore('digits', layout, size),
      new SegmentStore('counters', layout, counterBits),
    ];
    const [subtract, clears] = [delay(summand.subtract, 2), delay(sequence.reading, 2)];
    const columns = visits.map((visit, column) => {
      const [read, add, write] = stagesOf(visit.active, visit.row);
      const cell = new Register(`cell${column}`, counterBits + size);
      const sum = addOrSubtract(cell.low(size).zeroExtend(size + 1), delay(visit.piece, 2), subtract).as(
        `sum${column}`,
      );
      const counter = cell.high(counterBits);
      const change = concat(subtract.replicate(counterBits), HIGH).keepIf(sum.msb);
      const counted = counter
        .signExtend(counterBits + 1)
        .add(change)
        .as(`counted${column}`);
      const added = concat(counted.dropHigh(1), sum.low(size)).keepIf(clears.not());
      const result = delay(added.as(`added${column}`));
      digits.write(column, write.valid, write.address, result.low(size));
      counters.write(column, write.valid, write.address, result.high(counterBits));

      // The two bypasses serve a row that comes again after one cycle, or after two.
      const stored = concat(counters.read(column, read.address), digits.read(column, read.address));
      cell.next(
        forwarded(read.address, stored, [
          { ...add, word: added },
          { ...write, word: result },
        ]),
      );
      const wraps = counted.msb
        .xor(counted.bit(counterBits - 1))
        .and(add.valid)
        .and(clears.not());
      return { shown: cell.keepIf(add.valid), wraps };
    });
    const overflow = new Register('counter_overflow', 1, 0);
    overflow.next(
      anyOf(overflow, ...columns.map(({ wraps }) => wraps)).and(delay(sequence.lastStep, 2).not()),
    );
    return { value: anyOf(...columns.map(({ shown }) => shown)), overflow };
  });
}

function stagesOf(valid: Signal, address: Signal): { valid: Signal; address: Signal }[] {
  const stages = [{ valid, address }];
  for (let i = 0; i < 3; i++)
    stages.push({ valid: delay(stages[i].valid, 1, { resetValue: 0 }), address: delay(stages[i].address) });
  return stages.slice(1);
}

/** With narrow counters, `overflow` also reports a segment whose own running total outgrew them. */
export function narrowCounterModel(params: ExactParams, counterBits: number): (items: Items) => Values {
  const { lsb, size } = layoutOf(params);
  const [exact, read] = [exactModel(params), termReader(params)];
  return (items) => {
    const cells: bigint[] = [];
    const values = items.flatMap((item) => read(item).flatMap((term) => term?.value ?? []));
    for (const value of values) {
      // An infinity or a NaN adds a meaningless number.
      if (value.kind !== 'finite')
        return Object.fromEntries(Object.entries(exact(items)).filter(([port]) => port !== 'overflow'));
      let rest = toInteger({ ...value, sign: 0 }, lsb);
      for (let segment = 0; rest > 0n; segment++, rest >>= BigInt(size)) {
        cells[segment] = (cells[segment] ?? 0n) + BigInt.asUintN(size, rest) * (value.sign ? -1n : 1n);
        if (BigInt.asIntN(size + counterBits, cells[segment]) !== cells[segment]) return { overflow: 1n };
      }
    }
    return exact(items);
  };
}
