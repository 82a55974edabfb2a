import { InputError } from '../../../base/errors.js';
import type { Grid } from '../../../generator/blocks/index.js';
import type { Reduction } from '../../../generator/kit/definition/reduction.js';
import type { Items, Values } from '../../../generator/kit/definition/unit.js';
import { termReader } from '../../../generator/kit/model/lanes.js';
import { modeOf, type RoundingParams, roundedSum } from '../../../generator/kit/model/rounded-result.js';
import { TermTally } from '../../../generator/kit/model/tally.js';
import { bitLength } from '../../../numbers/formats/bits.js';
import { type Finite, toInteger } from '../../../numbers/formats/exact-value.js';

export interface ExactParams extends Reduction, RoundingParams {
  readonly maxTerms: number;
  /** Bits in each segment of the total. `plain` has none. */
  readonly segment: number;
  /** Set where `adder-row` has carry counters that a set within `maxTerms` can overflow. */
  readonly counterBits?: number;
}

/** The two's-complement word that holds any total of this many terms. */
export function gridOf({ kind, input }: Reduction, terms: number): Grid {
  const factors = kind === 'dot' ? 2 : 1;
  const largest = toInteger(input.value(input.maxCode) as Finite, input.lsb) ** BigInt(factors);
  return { lsb: factors * input.lsb, width: bitLength(largest * BigInt(terms)) + 1 };
}

/** Enough for products of two binary128 values, or for 32 lanes of fp64 products. */
const MOST_ALIGNED_BITS = 140_000;

/** Refuses a range whose shifters no tool would take. */
export function checkRange({ kind, input, lanes }: Reduction): void {
  const bits = (kind === 'dot' ? 2 : 1) * (input.msb - input.lsb + 1) * lanes;
  if (bits <= MOST_ALIGNED_BITS) return;
  throw new InputError(
    `${lanes} × ${input.name} spans ${bits} fixed-point bits, and the limit is ${MOST_ALIGNED_BITS}; ` +
      `use fewer lanes or exponent bits, or window-${kind}`,
  );
}

/** The accumulator's word. */
export function totalGrid(params: ExactParams): Grid {
  return gridOf(params, Math.max(params.maxTerms, params.lanes));
}

/** `overflow` counts terms, so it is the same whatever carries an architecture has pending. */
export function exactModel(params: ExactParams): (items: Items) => Values {
  const { lsb } = totalGrid(params);
  const read = termReader(params);
  return (items) => {
    const tally = new TermTally(lsb);
    for (const item of items) for (const term of read(item)) if (term) tally.add(term);
    if (tally.count > params.maxTerms) return { overflow: 1n };
    const mode = modeOf(params, items[items.length - 1]);
    return { ...roundedSum(tally.terms(), params.output, params, mode), overflow: 0n };
  };
}
