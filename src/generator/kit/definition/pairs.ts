import { bitLength, mask } from '../../../numbers/formats/bits.js';
import { type Finite, toInteger } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { FormatKind, Options } from './options.js';

export type Formats<F extends ScalarFormat = ScalarFormat> = readonly [a: F, b: F];

/** The codes of one product's factors. */
export type Pair = readonly [a: bigint, b: bigint];

export interface PairLanes<F extends ScalarFormat = ScalarFormat> {
  readonly formats: Formats<F>;
  readonly lanes: number;
}

export function readFormats<F extends ScalarFormat>(
  options: Options,
  kind: FormatKind<F>,
  usual: string,
): Formats<F> {
  const a = options.format('in', { help: "the operands' format", default: usual, kind });
  return [a, options.format('in-b', { help: 'the format of b, if it differs', default: a.name, kind })];
}

/** Words for a contract: "int8" or "int8 × uint4". */
export function formatsPhrase([a, b]: Formats): string {
  return a.name === b.name ? a.name : `${a.name} × ${b.name}`;
}

/** The code of the largest magnitude, which for a signed integer is the most negative. */
export function extremeCode(format: ScalarFormat): bigint {
  const beyond = format.maxCode + 1n;
  return format.family === 'integer' && beyond <= mask(format.width) ? beyond : format.maxCode;
}

/** The weight of the smallest product. */
export const productLsb = ([a, b]: Formats): number => a.lsb + b.lsb;

/** The largest magnitude of a product, in units of the smallest. */
export function largestProduct(formats: Formats): bigint {
  const [a, b] = formats.map((format) => toInteger(format.value(extremeCode(format)) as Finite, format.lsb));
  return a * b < 0n ? -a * b : a * b;
}

/** The bits of a two's-complement word that holds any product. */
export const productWidth = (formats: Formats): number => bitLength(largestProduct(formats)) + 1;

export function zipRows([as, bs]: readonly (readonly bigint[])[]): Pair[] {
  return as.map((a, i) => [a, bs[i]]);
}
