import { inGroups } from '../../../generator/kit/model/lanes.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { ExactValue } from '../../../numbers/formats/exact-value.js';
import { type IeeeSum, sumOf } from '../shared/ieee-sum.js';

/** Blocks of values in pairwise trees, and the blocks from left to right. One stage makes blocks of one. */
export function pairwiseTotal(
  params: IeeeSum & { readonly stages: number },
  values: readonly ExactValue[],
): ExactValue {
  let sums = values;
  for (let level = 0; level < ceilLog2(params.stages); level++)
    sums = inGroups(sums, 2).map((pair) => sumOf(params, ...pair));
  return sums.reduce((total, sum) => sumOf(params, total, sum));
}
