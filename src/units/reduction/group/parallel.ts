import { BitHeap, larger } from '../../../generator/blocks/index.js';
import { mux, reduceTree, type Signals } from '../../../generator/hdl/index.js';
import { lanesOf, traitsOfLanes } from '../../../generator/kit/circuit/lanes.js';
import { SetTracker } from '../../../generator/kit/circuit/sets.js';
import { HE_QIN_LU_ZHAO } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { adderChain } from '../pairwise/chain.js';
import { roundedLoop } from '../shared/beats.js';
import type { GroupParams } from './model.js';
import { alignTo, roundGroup, sumWidth } from './stages.js';

export const parallel: Architecture<GroupParams> = {
  name: 'parallel',
  summary: 'a whole group in each item, through a comparator tree and an adder tree',
  credit: HE_QIN_LU_ZHAO,
  plan: (params) => ({ latency: params.joinStages > 1 ? null : 1, build: (inputs) => build(params, inputs) }),
};

function build(params: GroupParams, inputs: Signals): Signals {
  const lanes = lanesOf(params, inputs);
  const exponents = lanes.map(({ term, counts }) => mux(counts, term.exponent.bits, 1));
  const largest = reduceTree(exponents, larger).as('largest');
  const heap = new BitHeap(sumWidth(params));
  for (const { term } of lanes) {
    const { word, carry } = alignTo(largest, term, params);
    heap.add(word, { signed: true }).add(carry);
  }
  const sum = roundGroup(heap.sum(), largest, traitsOfLanes(lanes), params);
  const adder = { format: params.output, mode: params.round, stages: params.joinStages };
  if (adder.stages > 1)
    return adderChain({ valid: inputs.in_valid, value: sum, last: inputs.in_last }, adder);
  const set = new SetTracker(inputs.in_valid, inputs.in_last);
  return { out_valid: set.done, result: roundedLoop(sum, set, params.output, params.round) };
}
