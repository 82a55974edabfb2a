import { range } from '../../../base/range.js';
import {
  anyOf,
  block,
  delay,
  firstOf,
  HIGH,
  LOW,
  mux,
  Register,
  type Signal,
  Wire,
} from '../../../generator/hdl/index.js';
import { HUANG_ANDREWS } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { type Adder, accumulate, addHalves, type Beats, inPairs } from '../shared/beats.js';
import { queued } from '../shared/queue.js';
import { adderOf, itemsOf, levelsOf, type PairwiseParams } from './params.js';

export const shared: Architecture<PairwiseParams> = {
  name: 'shared',
  summary: 'one adder for all levels, with queues and bypass lines, and one that accumulates',
  credit: HUANG_ANDREWS,
  plan: (params) => ({
    latency: null,
    build(inputs) {
      const adder = adderOf(params);
      const { levels, last } = params.shortQueues ? searchedDepths(params) : provedDepths(params);
      // A stage less pays for the waits at this adder, and so keeps the latency bound.
      const tree = sharedTree(itemsOf(params, inputs), { ...adder, stages: adder.stages - 1 }, levels);
      const total = accumulate(tree.sums, adder, last);
      const overflow = new Register('lost_an_entry', 1, 0).next(HIGH, tree.overflows.or(total.overflows));
      return { out_valid: total.valid, result: total.value, overflow };
    },
  }),
};

/** The entries in the queue of each level, and in that of the accumulating adder. */
interface Depths {
  readonly levels: readonly number[];
  readonly last: number;
}

/** The deepest level never waits, and the one above it for a cycle at most. */
function levelDepths(params: PairwiseParams, depthOf: (level: number, below: number) => number): number[] {
  return range(levelsOf(params)).map((level, _, { length }) => {
    const below = length - 1 - level;
    return below < 2 ? below : depthOf(level, below);
  });
}

/** A place for each cycle that an entry can wait. docs/cheaper-sums.md has the proof. */
function provedDepths(params: PairwiseParams): Depths {
  const levels = levelDepths(params, (_, below) => below * params.stages + 1);
  return { levels, last: levels.reduce((total, wait) => total + wait, params.stages) };
}

/** Well above what sweep/pairwise-queues.test.ts can fill. */
function searchedDepths(params: PairwiseParams): Depths {
  const levels = levelDepths(params, (level, below) => (level === 0 ? params.stages : below) + 2);
  return { levels, last: params.stages + levels.length };
}

/**
 * Each level queues its pairs and lone values in order. A pair needs the adder, where deeper levels go
 * first; a lone value takes a bypass line of the same length, so nothing overtakes.
 */
function sharedTree(
  items: Beats,
  adder: Adder,
  depths: readonly number[],
): { sums: Beats; overflows: Signal } {
  const { format, stages } = adder;
  return block('shared_tree', { ...items }, () => {
    const sum = new Wire('sum', format.width);
    let beats = items;
    const levels = depths.map((depth, level) => {
      const isOutranked = new Wire(`is_outranked${level}`, 1);
      const moves = new Wire(`moves${level}`, 1);
      const entry = inPairs(beats);
      const { head, overflows } =
        depth === 0 ? { head: entry, overflows: LOW } : queued(`level${level}`, entry, depth, moves);
      moves.drive(head.isLone.or(isOutranked.not()));
      const bypassed = delay(head.value.low(format.width).as(`bypass${level}`), stages);
      beats = {
        valid: delay(head.valid.and(moves).as(`leaves${level}`), stages, { resetValue: 0 }),
        value: mux(delay(head.isLone.as(`lone${level}`), stages), bypassed, sum),
        last: delay(head.last.as(`last${level}`), stages),
      };
      return {
        wants: head.valid.and(head.isLone.not()).as(`wants${level}`),
        pair: head.value,
        isOutranked,
        overflows,
      };
    });

    for (const [level, { isOutranked }] of levels.entries())
      isOutranked.drive(anyOf(...levels.slice(level + 1).map(({ wants }) => wants)));
    const [first, ...deeper] = levels;
    const granted = firstOf(
      deeper.toReversed().map(({ wants, pair }) => [wants, pair]),
      first.pair,
    );
    sum.drive(addHalves(granted, adder, true));
    return { sums: beats, overflows: anyOf(...levels.map(({ overflows }) => overflows)) };
  });
}
