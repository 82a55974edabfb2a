import { InputError } from '../../../base/errors.js';
import type { Grid } from '../../../generator/blocks/index.js';
import { FLOAT_OR_POSIT } from '../../../generator/kit/definition/format-kinds.js';
import type { FormatKind } from '../../../generator/kit/definition/options.js';
import { extremeCode } from '../../../generator/kit/definition/pairs.js';
import type { Reduction } from '../../../generator/kit/definition/reduction.js';
import type { Items, Values } from '../../../generator/kit/definition/unit.js';
import { termReader } from '../../../generator/kit/model/lanes.js';
import {
  modeOf,
  operandTerm,
  type RoundingParams,
  roundedSum,
} from '../../../generator/kit/model/rounded-result.js';
import { TermTally } from '../../../generator/kit/model/tally.js';
import { bitLength } from '../../../numbers/formats/bits.js';
import { type Finite, toInteger } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';

export interface ExactParams extends Reduction, RoundingParams {
  readonly maxTerms: number;
  /** Bits in each segment of the total. `plain` has none. */
  readonly segment: number;
  /** Set where `adder-row` has carry counters that a set within `maxTerms` can overflow. */
  readonly counterBits?: number;
}

export const isHexadecimal = ({ family }: ScalarFormat): boolean => family === 'hexadecimal';

export const ACCUMULATED: FormatKind<ScalarFormat> = {
  description: `${FLOAT_OR_POSIT.description}, or ibm32 or ibm64`,
  accepts: (format): format is ScalarFormat => isHexadecimal(format) || FLOAT_OR_POSIT.accepts(format),
};

/** The largest magnitude of a product of one value in each format, in units of the smallest. */
function rangeOf(formats: readonly ScalarFormat[]): { lsb: number; largest: bigint } {
  const magnitudes = formats.map((format) =>
    toInteger(format.value(extremeCode(format)) as Finite, format.lsb),
  );
  return {
    lsb: formats.reduce((lsb, format) => lsb + format.lsb, 0),
    largest: magnitudes.reduce((product, factor) => product * (factor < 0n ? -factor : factor), 1n),
  };
}

/** The two's-complement word that holds any total of this many terms times 2^shift, and an addend in that format. */
export function gridOf(
  { formats }: Pick<Reduction, 'formats'>,
  terms: number,
  addend?: ScalarFormat,
  shift = 0,
): Grid {
  const ofTerm = rangeOf(formats);
  const parts = [
    { lsb: ofTerm.lsb + shift, largest: ofTerm.largest * BigInt(terms) },
    ...(addend ? [rangeOf([addend])] : []),
  ];
  const lsb = Math.min(...parts.map((part) => part.lsb));
  const largest = parts.reduce((total, part) => total + (part.largest << BigInt(part.lsb - lsb)), 0n);
  return { lsb, width: bitLength(largest) + 1 };
}

/** Enough for products of two binary128 values, or for 32 lanes of fp64 products. */
const MOST_ALIGNED_BITS = 140_000;

/** Refuses a range whose shifters no tool would take. */
export function checkRange({ kind, input, formats, lanes }: Reduction): void {
  const bits = formats.reduce((sum, { msb, lsb }) => sum + msb - lsb + 1, 0) * lanes;
  if (bits <= MOST_ALIGNED_BITS) return;
  throw new InputError(
    `${lanes} × ${input.name} spans ${bits} fixed-point bits, and the limit is ${MOST_ALIGNED_BITS}; ` +
      `use fewer lanes or exponent bits, or window-${kind}`,
  );
}

export const usualSegment = ({ input }: Reduction): number => (input.width > 16 ? 32 : 16);

/** The accumulator's word. */
export function totalGrid(params: ExactParams): Grid {
  return gridOf(params, Math.max(params.maxTerms, params.lanes), params.addend);
}

/** `overflow` counts terms, so it is the same whatever carries an architecture has pending. */
export function exactModel(params: ExactParams): (items: Items) => Values {
  const { lsb } = totalGrid(params);
  const read = termReader(params);
  return (items) => {
    const tally = new TermTally(lsb);
    for (const item of items) for (const term of read(item)) if (term) tally.add(term);
    if (tally.count > params.maxTerms) return { overflow: 1n };
    if (params.addend) tally.add(operandTerm(params.addend, items[0].c));
    const mode = modeOf(params, items[items.length - 1]);
    return { ...roundedSum(tally.terms(), params.output, params, mode), overflow: 0n };
  };
}
