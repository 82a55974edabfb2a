import type { Items, Values } from '../../../generator/kit/definition/unit.js';
import { inGroups } from '../../../generator/kit/model/lanes.js';
import { type ExactValue, type Finite, fromInteger } from '../../../numbers/formats/exact-value.js';
import { roundOff } from '../../../numbers/formats/rounding.js';
import { pairwiseTotal } from '../pairwise/model.js';
import { type IeeeSum, resultCode, valueReader } from '../shared/ieee-sum.js';

export interface GroupParams extends IeeeSum {
  /** Terms in a group, m. */
  readonly group: number;
  /** Bits kept below the leading place of a group's largest exponent, f. */
  readonly fractionBits: number;
  /** Above 1, the groups' sums are joined as `pairwise-sum` would with adders of this many stages. */
  readonly joinStages: number;
}

/** A group's sum before it is rounded. */
export function alignedSum({ input, fractionBits }: GroupParams, values: readonly ExactValue[]): Finite {
  const numbers = values.filter((value) => value.kind === 'finite');
  const lsb =
    Math.max(input.lsb, ...numbers.map(({ exponent }) => exponent)) + input.fractionBits - fractionBits;
  const total = numbers.reduce((sum, { sign, significand, exponent }) => {
    const { kept } = roundOff(significand, lsb - exponent, sign, 'rne');
    return sign ? sum - kept : sum + kept;
  }, 0n);
  return fromInteger(total, lsb);
}

export function groupModel(params: GroupParams): (items: Items) => Values {
  const { output, group, lanes } = params;
  const read = valueReader(params);
  return (items) => {
    const groups = lanes > 1 ? items.map((item) => read([item])) : inGroups(read(items), group);
    const sums = groups.map((values) => output.value(resultCode(params, alignedSum(params, values), values)));
    return { result: output.round(pairwiseTotal({ ...params, stages: params.joinStages }, sums)).code };
  };
}
