import { range } from '../../../base/range.js';
import {
  anyOf,
  block,
  concat,
  constant,
  delay,
  firstOf,
  mux,
  type Signal,
  Wire,
} from '../../../generator/hdl/index.js';
import { HUANG_ANDREWS } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { type Adder, accumulate, addPairs, type Beats, inPairs, queued } from '../shared/beats.js';
import { adderOf, itemsOf, levelsOf, type PairwiseParams } from './params.js';

export const shared: Architecture<PairwiseParams> = {
  name: 'shared',
  summary: 'one adder for all levels, with queues and bypass lines, and one that accumulates',
  credit: HUANG_ANDREWS,
  plan: (params) => ({
    latency: null,
    build(inputs) {
      const adder = adderOf(params);
      const waits = longestWaits(params);
      // A stage less pays for the waits at this adder, and so keeps the latency bound.
      const sums = sharedTree(itemsOf(params, inputs), { ...adder, stages: adder.stages - 1 }, waits);
      const longestWait = waits.reduce((total, wait) => total + wait, params.stages);
      const { valid, value } = accumulate(sums, adder, longestWait);
      return { out_valid: valid, result: value };
    },
  }),
};

/**
 * The cycles that an entry can wait at each level, and so the size of its queue, as at most one entry comes
 * in a cycle. docs/cheaper-sums.md has the proof.
 */
function longestWaits(params: PairwiseParams): number[] {
  const deepest = levelsOf(params) - 1;
  return [...range(deepest).map((level) => (deepest - level) * params.stages + 1), 0];
}

/**
 * Each level queues its pairs and lone values in order. A pair needs the adder, where deeper levels go
 * first; a lone value takes a bypass line of the same length, so nothing overtakes.
 */
function sharedTree(items: Beats, adder: Adder, waits: readonly number[]): Beats {
  const { width } = adder.format;
  return block('shared_tree', { ...items }, () => {
    const tagWidth = Math.max(1, ceilLog2(waits.length));
    const sum = {
      valid: new Wire('sum_valid', 1),
      value: new Wire('sum', width),
      last: new Wire('sum_last', 1),
    };
    const sumLevel = new Wire('sum_level', tagWidth);
    const requests: { readonly wants: Signal; readonly word: Signal; readonly isOutranked: Wire }[] = [];

    let beats = items;
    for (const [level, wait] of waits.entries()) {
      const isOutranked = new Wire(`is_outranked${level}`, 1);
      const moves = new Wire(`moves${level}`, 1);
      const pairs = inPairs(beats, constant(0, width));
      const entry = { ...pairs, value: concat(pairs.isLone, pairs.value) };
      const head = wait === 0 ? entry : queued(`level${level}`, entry, wait, moves);
      const isLone = head.value.msb;
      moves.drive(isLone.or(isOutranked.not()));
      const word = concat(constant(level, tagWidth), head.last, head.value.dropHigh(1));
      requests.push({ wants: head.valid.and(isLone.not()).as(`wants${level}`), word, isOutranked });

      const bypasses = delay(head.valid.and(isLone).as(`lone${level}`), adder.stages, { resetValue: 0 });
      beats = {
        valid: bypasses.or(sum.valid.and(sumLevel.eq(level))),
        value: mux(bypasses, delay(head.value.low(width).as(`bypass${level}`), adder.stages), sum.value),
        last: bypasses.or(sum.last),
      };
    }

    for (const [level, { isOutranked }] of requests.entries())
      isOutranked.drive(anyOf(...requests.slice(level + 1).map(({ wants }) => wants)));
    const granted = firstOf(
      requests
        .slice(1)
        .reverse()
        .map(({ wants, word }) => [wants, word]),
      requests[0].word,
    ).as('granted');
    const operands = {
      valid: anyOf(...requests.map(({ wants }) => wants)),
      value: granted.low(2 * width),
      last: granted.bit(2 * width),
    };
    const added = addPairs(operands, adder, granted.high(tagWidth));
    for (const key of ['valid', 'value', 'last'] as const) sum[key].drive(added[key]);
    sumLevel.drive(added.tag);
    return beats;
  });
}
