import { block } from '../../../generator/hdl/index.js';
import { HUANG_ANDREWS } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { accumulate, addPairs, inPairs, neutralZero } from '../shared/beats.js';
import { adderOf, itemsOf, levelsOf, type PairwiseParams } from './params.js';

export const chain: Architecture<PairwiseParams> = {
  name: 'chain',
  summary: 'an adder for each level of the tree, and one that accumulates',
  credit: HUANG_ANDREWS,
  plan: (params) => ({
    latency: null,
    build(inputs) {
      const adder = adderOf(params);
      let flow = itemsOf(params, inputs);
      for (let level = 0; level < levelsOf(params); level++)
        flow = block('level', { ...flow }, () =>
          addPairs(inPairs(flow, neutralZero(adder.format, adder.mode)), adder),
        );
      // Only a set's last block can come early, and by less than L cycles, so none waits longer than that.
      const { valid, value } = accumulate(flow, adder, params.stages);
      return { out_valid: valid, result: value };
    },
  }),
};
