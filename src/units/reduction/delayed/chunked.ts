import { HIGH, type Signals } from '../../../generator/hdl/index.js';
import { SetTracker } from '../../../generator/kit/circuit/sets.js';
import { LUO_MARTONOSI } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import type { DelayedParams } from './params.js';
import { Pseudosum, roundPseudosums, selfAlign } from './pseudosum.js';

export const chunked: Architecture<DelayedParams> = {
  name: 'chunked',
  summary: 'no overflow handling: the pseudosums are wide enough for a stated number of terms',
  credit: LUO_MARTONOSI,
  plan: (params) => ({ latency: 1, build: (inputs) => build(params, inputs) }),
};

function build(params: DelayedParams, inputs: Signals): Signals {
  const term = selfAlign(inputs.a, params);
  const set = new SetTracker(inputs.in_valid, inputs.in_last);
  const pair = [0, 1].map((side) => new Pseudosum(side, params));
  for (const pseudosum of pair) {
    const next = pseudosum.with(term, set);
    pseudosum.load(next, next.changes);
  }
  return {
    out_valid: set.done,
    result: roundPseudosums(pair, set.gather('traits', term.traits), params),
    overflow: set.exceeds(params.maxTerms ?? 1, HIGH),
  };
}
