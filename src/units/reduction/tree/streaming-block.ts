import { Fifo } from '../../../generator/blocks/fifo.js';
import { twoSum } from '../../../generator/blocks/two-sum.js';
import { block, concat, constant, mux, Register, type Signal } from '../../../generator/hdl/index.js';
import { pipelined } from '../../../generator/lower/pipelined.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { type Beats, inPairs } from '../shared/beats.js';
import type { TreeParams } from './params.js';

export interface Streaming {
  /** The most values in a set. */
  readonly longest: number;
  /** What joins the root of the tree in one last addition. */
  readonly addend: Signal;
  /** While it is clear the adder stands still, and shows the same residue. */
  readonly advance: Signal;
}

export type StreamingBlock = {
  readonly ready: Signal;
  readonly residues: Beats;
  /** The set's total, with its last residue. */
  readonly total: Signal;
  /** High in the cycle that takes `addend`. */
  readonly takesAddend: Signal;
};

/** A level of odd length costs one addition more, and so does the last. */
export function mostResidues(longest: number): number {
  return longest + ceilLog2(longest) + 1;
}

/**
 * The tree streaming block: one adder for a whole tree. It adds the input in pairs, then recirculates
 * the sums level by level while the next set gathers in the input queue.
 */
export function streamingBlock(
  params: TreeParams,
  input: Beats,
  { longest, addend, advance }: Streaming,
): StreamingBlock {
  const { input: format, stages } = params;
  const { width } = format;
  const nothing = constant(format.signBit, width);
  return block('streaming_block', { input, addend, advance }, () => {
    const pairs = Math.ceil(longest / 4);
    const arriving = new Fifo('arriving', pairs + stages, 2 * width + 1);
    const circulating = new Fifo('circulating', pairs + 1, 2 * width + 2);
    const ready = arriving.isFull.not();
    const fresh = inPairs({ ...input, valid: input.valid.and(ready) }, nothing);
    arriving.push(fresh.valid, concat(input.last, fresh.value));

    const recirculating = new Register('recirculating', 1, 0);
    const valid = mux(recirculating, circulating.isEmpty, arriving.isEmpty).not();
    const entry = mux(recirculating, circulating.head, arriving.head.zeroExtend(2 * width + 2)).as('entry');
    const [last, closing] = entry.high(2).split(1);
    const issued = valid.and(advance).as('issued');
    arriving.pop(issued.and(recirculating.not()));
    circulating.pop(issued.and(recirculating));
    recirculating.next(closing.not(), issued.and(last));

    const [a, b] = entry.split(width);
    const added = pipelined(
      'adder',
      { a, b, valid, last, closing },
      { stages, enable: advance, valid: ['valid'] },
      (operation) => {
        const { a, b, ...marks } = operation;
        return { ...marks, ...twoSum(a, b, format) };
      },
    );

    const returning = added.valid.and(advance).and(added.closing.not()).as('returning');
    const isRoot = new Register('starts_level', 1, 1)
      .next(added.last, returning)
      .and(added.last)
      .as('is_root');
    const again = inPairs(
      { valid: returning, value: added.result, last: added.last },
      mux(isRoot, addend, nothing),
    );
    circulating.push(again.valid, concat(isRoot, added.last, again.value));
    return {
      ready,
      residues: { valid: added.valid, value: added.residue, last: added.closing },
      total: added.result,
      takesAddend: returning.and(isRoot),
    };
  });
}
