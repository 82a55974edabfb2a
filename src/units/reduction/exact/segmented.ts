import { range } from '../../../base/range.js';
import { block, LOW, mux, Register, type Signal } from '../../../generator/hdl/index.js';
import { countedLanes, lanesOf, traitsOfLanes } from '../../../generator/kit/circuit/lanes.js';
import { KULISCH_BOHLENDER } from '../../../generator/kit/definition/credits.js';
import { readGapless } from '../../../generator/kit/definition/lanes.js';
import type { Architecture, Plan } from '../../../generator/kit/definition/unit.js';
import { gaplessPlan } from '../shared/gapless.js';
import { type ExactParams, totalGrid } from './contract.js';
import { itemTotal } from './parts/align.js';
import { framed } from './parts/frame.js';
import { type Layout, layoutOf } from './parts/layout.js';
import type { Sequencer } from './parts/sequencer.js';

export const segmented: Architecture<ExactParams> = {
  name: 'segmented',
  summary: 'an adder for each segment, with carry registers between them',
  credit: KULISCH_BOHLENDER,
  plan(params, options) {
    const gapless = readGapless(options);
    if (gapless !== undefined) {
      return gaplessPlan({ ...params, grid: totalGrid(params), gapless }, (inputs, set) => {
        const lanes = lanesOf(params, inputs, set.taken);
        const addend = itemTotal(
          params,
          lanes.map(({ term }) => term),
        );
        return { addend, traits: traitsOfLanes(lanes), counted: countedLanes(lanes) };
      });
    }
    return drainedSegments(params);
  },
};

/** The form that stops to read each total out. */
export function drainedSegments(params: ExactParams): Plan {
  const layout = layoutOf(params);
  const { lsb, size, count } = layout;
  return framed(params, {
    layout,
    interval: 1,
    pause: 0,
    steps: count,
    depth: 0,
    sweepsAfterReset: false,
    takesLanes: true,
    store(terms, sequence) {
      const addend = itemTotal(params, terms).padLow(totalGrid(params).lsb - lsb);
      return { value: segments(addend.signExtend(count * size), layout, sequence) };
    },
  });
}

/**
 * Each carry joins the next segment's addition a cycle later. During readout the segments move down
 * through the same adders and go on absorbing carries, so the lowest is always final.
 */
function segments(addend: Signal, { size, count }: Layout, { reading, lastStep }: Sequencer): Signal {
  return block('segments', { addend, reading, lastStep }, () => {
    const digits = range(count).map((i) => new Register(`segment${i}`, size, 0));
    const carries = range(count).map((i) => new Register(`carry${i}`, 1, 0));
    for (const [i, piece] of addend.split(size).entries()) {
      const digit = mux(reading, digits[i + 1] ?? 0, digits[i]);
      const carry = mux(reading, carries[i], carries[i - 1] ?? LOW);
      const sum = digit.zeroExtend(size + 1).add(piece.zeroExtend(size + 1), carry);
      const next = mux(lastStep, 0, sum).as(`sum${i}`);
      digits[i].next(next.low(size));
      carries[i].next(next.msb);
    }
    return digits[0];
  });
}
