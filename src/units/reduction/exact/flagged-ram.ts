import { range } from '../../../base/range.js';
import { atLeastConstant } from '../../../generator/blocks/index.js';
import { decode } from '../../../generator/blocks/one-hot.js';
import { anyOf, block, delay, mapSignals, mux, Ram, Register } from '../../../generator/hdl/index.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import type { ExactParams } from './contract.js';
import { align, type Summand } from './parts/align.js';
import { readoutSteps, WordFlags } from './parts/flags.js';
import { framed, type Stored } from './parts/frame.js';
import { type Layout, layoutOf } from './parts/layout.js';
import type { Sequencer } from './parts/sequencer.js';

export const flaggedRam: Architecture<ExactParams> = {
  name: 'flagged-ram',
  summary: 'one narrow adder and a RAM; blocks that a carry skips change only their flags',
  credit:
    'Michael Müller, Christine Rüb and Wolfgang Rülling, "Exact Accumulation of Floating-Point Numbers"',
  plan(params) {
    const layout = layoutOf(params, 1);
    return framed(params, {
      layout,
      interval: layout.span + 1,
      pause: 2,
      steps: readoutSteps(layout),
      depth: 0,
      sweepsAfterReset: false,
      store: ([term], sequence) => ram(align(term, layout), layout, sequence),
    });
  },
};

/** The adder visits each block under the term, lowest first, and then the one that absorbs the carry. */
function ram(summand: Summand, layout: Layout, sequence: Sequencer): Stored {
  const { size, count, span } = layout;
  const { taken, reading, lastStep } = sequence;
  return block('flagged_ram', { ...summand, ...sequence }, () => {
    const blocks = new Ram('blocks', count, size);
    const flags = new WordFlags(layout);
    const leading = flags.leadingWords(sequence);
    const held = mapSignals(summand, (signal, name) => delay(signal.as(name), 1, { enable: taken }));

    const turns = [taken];
    for (const turn of range(span + 1)) turns.push(new Register(`turn${turn}`, 1, 0).next(turns[turn]));
    const visits = turns.slice(1, -1);
    const [lastVisit, absorbing] = turns.slice(-2);

    const pointer = new Register('pointer', summand.address.width);
    const above = pointer.add(1).as('above');
    const route = flags.route(above, held.subtract);
    pointer.next(
      mux(taken, summand.address, mux(lastVisit, route.absorber.zeroExtend(pointer.width), above)),
    );
    const address = mux(reading, leading.index, pointer.dropHigh(1)).as('address');
    const word = flags.substitute(blocks.read(address), address).as('word');

    // A subtraction adds the inverse with a carry of one, so a carry that stays one is no borrow.
    const carry = new Register('carry', 1);
    const piece = anyOf(...visits.map((visit, i) => held.pieces.split(size)[i].keepIf(visit))).as('piece');
    const sum = word
      .zeroExtend(size + 1)
      .add(piece.invertIf(held.subtract).zeroExtend(size + 1), carry)
      .as('sum');
    const isInside = atLeastConstant(pointer, BigInt(count)).not();
    carry.next(mux(taken, summand.subtract, mux(isInside, sum.msb, held.subtract)));

    const spills = absorbing.and(carry.xor(held.subtract)).as('spills');
    const writes = anyOf(...visits)
      .and(isInside)
      .or(spills.and(delay(route.absorbed)))
      .as('writes');
    blocks.write(writes, address, sum.low(size));
    const written = { where: decode(address, count).keepIf(writes), word: sum.low(size) };
    flags.update([written], delay(route.skipped).keepIf(spills), lastStep);
    return { ...leading, value: word };
  });
}
