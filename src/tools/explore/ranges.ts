import type { Job } from '../../generator/kit/definition/unit.js';
import { ceilLog2 } from '../../numbers/formats/bits.js';
import {
  type ExactValue,
  exactProduct,
  isZero,
  leadingExponent,
  reduced,
} from '../../numbers/formats/exact-value.js';
import { fromNumber } from '../../numbers/formats/number.js';
import type { Vectors } from './vectors.js';
import type { Workload } from './workload.js';

/** Every term is a multiple of 2^termLsb and below 2^(termMsb + 1), and every partial sum below 2^(totalMsb + 1). */
export interface Bounds extends Pick<Job, 'termLsb' | 'termMsb' | 'totalMsb'> {
  /** No partial sum in any order is larger, where fp64 can tell. */
  readonly peak?: number;
}

export function boundsOf(workload: Workload): Bounds {
  const { terms } = workload;
  const [first, second] = workload.operands.map(extremes);
  let [termLsb, termMsb] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let i = 0; i < terms; i++) {
    termLsb = Math.min(termLsb, first.lsb[i] + (second?.lsb[i] ?? 0));
    // A product may carry one place above the sum of its factors' exponents.
    termMsb = Math.max(termMsb, first.msb[i] + (second ? second.msb[i] + 1 : 0));
  }
  if (termLsb > termMsb) [termLsb, termMsb] = [0, 0];
  const peak = largestTotal(workload);
  const totalMsb = Math.min(
    termMsb + ceilLog2(terms),
    Math.floor(Math.log2(peak ?? Number.POSITIVE_INFINITY)),
  );
  termMsb = Math.max(termLsb, Math.min(termMsb, totalMsb));
  return { termLsb, termMsb, totalMsb: Math.max(termMsb, totalMsb), peak };
}

/** Bounds for all the layers, with `headroom` bits to spare. */
export function widened(layers: readonly Bounds[], headroom: number): Bounds {
  const most = (key: 'termMsb' | 'totalMsb'): number =>
    Math.max(...layers.map((layer) => layer[key])) + headroom;
  const peak = Math.max(...layers.map((layer) => layer.peak ?? Number.NaN));
  return {
    termLsb: Math.min(...layers.map(({ termLsb }) => termLsb)),
    termMsb: most('termMsb'),
    totalMsb: most('totalMsb'),
    peak: peak || undefined,
  };
}

/** The `--msb` that no input of these formats can overflow in this many terms. */
export function safeMsb({ operands }: Workload, terms: number): number {
  const formats = operands.flatMap(({ source: { blocks, format } }) =>
    blocks ? [blocks.element, blocks.scale] : format,
  );
  return formats.reduce((bits, { msb }) => bits + msb + 1, ceilLog2(terms));
}

/** The exponents of a value's lowest and highest set bits, unless it is zero or no number. */
function placesOf(value: ExactValue): [lsb: number, msb: number] | undefined {
  return value.kind === 'finite' && !isZero(value)
    ? [reduced(value).exponent, leadingExponent(value)]
    : undefined;
}

/** Quantised data has few distinct values. */
const MOST_REMEMBERED = 2 ** 16;

function placesIn(vectors: Vectors): (vector: number) => (readonly [number, number] | undefined)[] {
  if (!vectors.fitsNumbers)
    return (vector) => vectors.codes(vector).map((code) => placesOf(vectors.format.value(code)));
  const known = new Map<number, [number, number] | undefined>();
  const ofNumber = (number: number): [number, number] | undefined => {
    const places = known.get(number) ?? placesOf(fromNumber(number));
    if (known.size < MOST_REMEMBERED) known.set(number, places);
    return places;
  };
  return (vector) => Array.from(vectors.numbers(vector), ofNumber);
}

/** The lowest and the highest set bit that each position has in any vector. */
function extremes(vectors: Vectors): { lsb: Float64Array; msb: Float64Array } {
  const lsb = new Float64Array(vectors.length).fill(Number.POSITIVE_INFINITY);
  const msb = new Float64Array(vectors.length).fill(Number.NEGATIVE_INFINITY);
  const read = placesIn(vectors);
  for (let vector = 0; vector < vectors.count; vector++) {
    read(vector).forEach((places, i) => {
      if (!places) return;
      lsb[i] = Math.min(lsb[i], places[0]);
      msb[i] = Math.max(msb[i], places[1]);
    });
  }
  return { lsb, msb };
}

/** Covers the rounding errors of the fp64 sums below, for rows of up to 2^30 terms. */
const MARGIN = 1 + 2 ** -20;

/** No partial sum passes the total of the positive terms or of the negative. Undefined beyond fp64. */
function largestTotal(workload: Workload): number | undefined {
  const [first, second] = workload.operands;
  if (!workload.fitsNumbers) return undefined;
  let largest = 0;
  for (let j = 0; j < (second?.count ?? 1); j++) {
    const bs = second?.numbers(j);
    for (let i = 0; i < first.count; i++) {
      const as = first.numbers(i);
      let [signed, absolute] = [0, 0];
      for (let k = 0; k < as.length; k++) {
        const term = bs ? as[k] * bs[k] : as[k];
        signed += term;
        absolute += Math.abs(term);
      }
      largest = Math.max(largest, (absolute + Math.abs(signed)) / 2);
    }
  }
  return largest > 1e-280 && largest < 1e300 ? largest * MARGIN : undefined;
}

/** How many of the sample's non-zero terms have their leading bit at each exponent. */
export function exponentHistogram(workloads: readonly Workload[]): [exponent: number, count: number][] {
  const counts = new Map<number, number>();
  for (const workload of workloads) {
    const valuesOf = (result: number): ExactValue[][] =>
      workload.fitsNumbers
        ? workload.numbers(result).map((row) => Array.from(row, fromNumber))
        : workload.rows(result).map((row, i) => row.map((code) => workload.operands[i].format.value(code)));
    for (let result = 0; result < workload.sampled; result++) {
      const [as, bs] = valuesOf(result);
      for (const [i, a] of as.entries()) {
        const [, exponent] = placesOf(bs ? exactProduct(a, bs[i]) : a) ?? [];
        if (exponent !== undefined) counts.set(exponent, (counts.get(exponent) ?? 0) + 1);
      }
    }
  }
  return [...counts].sort(([a], [b]) => a - b);
}
