import { block, type Signals } from '../../../generator/hdl/index.js';
import { HUANG_ANDREWS } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { type Adder, accumulate, addPairs, type Beats, inPairs, neutralZero } from '../shared/beats.js';
import { adderOf, itemsOf, levelsOf, type PairwiseParams } from './params.js';

export const chain: Architecture<PairwiseParams> = {
  name: 'chain',
  summary: 'an adder for each level of the tree, and one that accumulates',
  credit: HUANG_ANDREWS,
  plan: (params) => ({
    latency: null,
    build: (inputs) => adderChain(itemsOf(params, inputs), adderOf(params)),
  }),
};

/** Sums sets that bring a value in every cycle. */
export function adderChain(values: Beats, adder: Adder): Signals {
  let flow = values;
  for (let level = 0; level < levelsOf(adder); level++)
    flow = block('level', { ...flow }, () =>
      addPairs(inPairs(flow, neutralZero(adder.format, adder.mode)), adder),
    );
  // Only a set's last block can come early, and by less than L cycles, so none waits longer than that.
  const { valid, value } = accumulate(flow, adder, adder.stages);
  return { out_valid: valid, result: value };
}
