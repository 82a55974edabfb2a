import { BitHeap, roundFixed, specialsOfTraits, toFixed } from '../../../blocks/index.js';
import { block, Register, type Signal, type Signals } from '../../../hdl/index.js';
import type { Architecture } from '../../definition/unit.js';
import { modeSignal, resultSignals } from '../../shared/datapath.js';
import { type Lane, lanesOf, SetTracker, traitsOfLanes, withLastItem } from '../shared/circuit.js';
import { type ExactParams, gridOf, totalGrid } from './contract.js';

export const plain: Architecture<ExactParams> = {
  name: 'plain',
  summary: 'one register and one adder as wide as the whole range',
  credit:
    'Ulrich Kulisch and Gerd Bohlender, "High Speed Associative Accumulation of Floating-point Numbers and Floating-point Intervals"',
  plan: (params) => ({ latency: 1, build: (inputs) => build(params, inputs) }),
};

function build(params: ExactParams, inputs: Signals): Signals {
  const { lsb, width } = totalGrid(params);
  const lanes = lanesOf(params, inputs);
  const addend = itemTotal(params, lanes);

  const { set, word, traits, overflow } = block('accumulator', { addend }, () => {
    const set = new SetTracker(inputs.in_valid, inputs.in_last);
    // The extra bit shows an overflow a cycle later, outside the loop.
    const total = new Register('total', width + 1);
    const word = total.dropHigh(1).as('word');
    total.next(
      set
        .soFar(word)
        .signExtend(width + 1)
        .add(addend.signExtend(width + 1)),
      set.taken,
    );
    const wrapped = total.msb.xor(word.msb).as('wrapped');
    const overflow = set.gather('wrapped_before', set.soFar(wrapped)).or(wrapped);
    return { set, word, overflow, traits: set.gather('traits', traitsOfLanes(lanes)) };
  });

  const mode = modeSignal(params, withLastItem(inputs));
  const specials = specialsOfTraits(traits, mode);
  const rounded = roundFixed({ word, lsb }, specials, params.output, { mode });
  const isNumber = specials.isNaN.or(specials.isInfinity).not();
  return { out_valid: set.done, overflow: overflow.and(isNumber), ...resultSignals(rounded, params) };
}

/** The sum of an item's terms, in two's complement, with its lowest bit on the accumulator's. */
export function itemTotal(params: ExactParams, lanes: readonly Lane[]): Signal {
  const aligned = lanes.map(({ term }) => toFixed(term, gridOf(params, 1)));
  if (aligned.length === 1) return aligned[0];
  const heap = new BitHeap(gridOf(params, aligned.length).width);
  for (const row of aligned) heap.add(row, { signed: true });
  return heap.sum().as('item_total');
}
