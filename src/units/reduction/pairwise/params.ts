import { roundedConvert } from '../../../generator/blocks/index.js';
import type { Signals } from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { Adder, Beats } from '../shared/beats.js';
import type { IeeeSum } from '../shared/ieee-sum.js';

export interface PairwiseParams extends IeeeSum {
  /** The adder's latency, L. */
  readonly stages: number;
  /** Set where the queues of `shared` are shorter than can be proved safe. */
  readonly shortQueues?: boolean;
}

/** With this many levels, a full block takes at least as long to arrive as one addition lasts. */
export const levelsOf = ({ stages }: { readonly stages: number }): number => ceilLog2(stages);

export const adderOf = ({ output, round, stages }: PairwiseParams): Adder => ({
  format: output,
  mode: round,
  stages,
});

/** The items, in the adders' format. */
export function itemsOf({ input, output, round }: PairwiseParams, { in_valid, in_last, a }: Signals): Beats {
  const value = input.name === output.name ? a : roundedConvert(a, { input, output, mode: round }).result;
  return { valid: in_valid, value, last: in_last };
}
