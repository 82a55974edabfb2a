import { roundFixed, specialsOfTraits } from '../../../generator/blocks/index.js';
import { block, Register, type Signals } from '../../../generator/hdl/index.js';
import { modeSignal, resultSignals } from '../../../generator/kit/circuit/datapath.js';
import { countedLanes, lanesOf, traitsOfLanes } from '../../../generator/kit/circuit/lanes.js';
import { SetTracker, withLastItem } from '../../../generator/kit/circuit/sets.js';
import { KULISCH_BOHLENDER } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { type ExactParams, totalGrid } from './contract.js';
import { itemTotal } from './parts/align.js';

export const plain: Architecture<ExactParams> = {
  name: 'plain',
  summary: 'one register and one adder as wide as the whole range',
  credit: KULISCH_BOHLENDER,
  plan: (params) => ({ latency: 1, build: (inputs) => plainAccumulator(params, inputs) }),
};

function plainAccumulator(params: ExactParams, inputs: Signals): Signals {
  const { lsb, width } = totalGrid(params);
  const lanes = lanesOf(params, inputs);
  const addend = itemTotal(
    params,
    lanes.map(({ term }) => term),
  );

  const { set, total, traits, overflow } = block('accumulator', { addend }, () => {
    const set = new SetTracker(inputs.in_valid, inputs.in_last);
    const total = new Register('total', width);
    total.next(set.soFar(total).add(addend.signExtend(width)), set.taken);
    const traits = set.gather('traits', traitsOfLanes(lanes));
    return { set, total, traits, overflow: set.exceeds(params.maxTerms, countedLanes(lanes)) };
  });

  const mode = modeSignal(params, withLastItem(inputs));
  const rounded = roundFixed({ word: total, lsb }, specialsOfTraits(traits, mode), params.output, { mode });
  return { out_valid: set.done, overflow, ...resultSignals(rounded, params) };
}
