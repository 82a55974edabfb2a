import type { Grid } from '../../../blocks/index.js';
import { bitLength } from '../../../formats/bits.js';
import { type Finite, toInteger } from '../../../formats/exact-value.js';
import type { Items, Values } from '../../definition/unit.js';
import { modeOf, type RoundingParams, roundedSum } from '../../shared/rounded-result.js';
import { type Reduction, termReader } from '../shared/reduction.js';
import { TermTally } from '../shared/tally.js';

export interface ExactParams extends Reduction, RoundingParams {
  readonly maxTerms: number;
}

/** The two's-complement word that holds any total of this many terms. */
export function gridOf({ kind, input }: Reduction, terms: number): Grid {
  const factors = kind === 'dot' ? 2 : 1;
  const largest = toInteger(input.value(input.maxCode) as Finite, input.lsb) ** BigInt(factors);
  return { lsb: factors * input.lsb, width: bitLength(largest * BigInt(terms)) + 1 };
}

/** The accumulator's word. */
export function totalGrid(params: ExactParams): Grid {
  return gridOf(params, Math.max(params.maxTerms, params.lanes));
}

/**
 * `overflow` is low while every partial total fits the word, and high when the last one does not. In
 * between it is the architecture's choice, and the result is right either way. An infinity or a NaN
 * decides the result whatever the total, so it keeps `overflow` low.
 */
export function exactModel(params: ExactParams): (items: Items) => Values {
  const { lsb, width } = totalGrid(params);
  const limit = 1n << BigInt(width - 1);
  const read = termReader(params);
  return (items) => {
    const tally = new TermTally(lsb);
    let [fits, alwaysFitted] = [true, true];
    for (const item of items) {
      for (const term of read(item)) if (term) tally.add(term);
      fits = tally.total < limit && tally.total >= -limit;
      alwaysFitted &&= fits;
    }
    const rounded = roundedSum(tally.terms(), params.output, params, modeOf(params, items[items.length - 1]));
    if (tally.hasSpecials) return { ...rounded, overflow: 0n };
    if (!fits) return { overflow: 1n };
    return alwaysFitted ? { ...rounded, overflow: 0n } : rounded;
  };
}
