import type { Job } from '../../generator/kit/definition/unit.js';
import { ceilLog2 } from '../../numbers/formats/bits.js';
import {
  type ExactValue,
  exactProduct,
  isZero,
  leadingExponent,
  reduced,
} from '../../numbers/formats/exact-value.js';
import type { Vectors } from './vectors.js';
import type { Workload } from './workload.js';

/** Bounds on all the terms and partial sums of a workload, by which units size themselves. */
export function jobOf(workload: Workload, lanes: number): Job {
  const { kind, input, output, terms } = workload;
  const [first, second] = workload.operands.map(extremes);
  let [termLsb, termMsb] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let i = 0; i < terms; i++) {
    termLsb = Math.min(termLsb, first.lsb[i] + (second?.lsb[i] ?? 0));
    // A product may carry one place above the sum of its factors' exponents.
    termMsb = Math.max(termMsb, first.msb[i] + (second ? second.msb[i] + 1 : 0));
  }
  if (termLsb > termMsb) [termLsb, termMsb] = [0, 0];
  const totalMsb = Math.min(termMsb + ceilLog2(terms), largestTotalMsb(workload) ?? Number.POSITIVE_INFINITY);
  termMsb = Math.max(termLsb, Math.min(termMsb, totalMsb));
  return { kind, input, output, lanes, terms, termLsb, termMsb, totalMsb: Math.max(termMsb, totalMsb) };
}

/** The lowest and the highest set bit that each position has in any vector. */
function extremes(vectors: Vectors): { lsb: Float64Array; msb: Float64Array } {
  const lsb = new Float64Array(vectors.length).fill(Number.POSITIVE_INFINITY);
  const msb = new Float64Array(vectors.length).fill(Number.NEGATIVE_INFINITY);
  for (let vector = 0; vector < vectors.count; vector++) {
    vectors.codes(vector).forEach((code, i) => {
      const value = vectors.format.value(code);
      if (value.kind !== 'finite' || isZero(value)) return;
      lsb[i] = Math.min(lsb[i], reduced(value).exponent);
      msb[i] = Math.max(msb[i], leadingExponent(value));
    });
  }
  return { lsb, msb };
}

/** Covers the rounding errors of the fp64 sums below, for rows of up to 2^30 terms. */
const MARGIN = 1 + 2 ** -20;

/** No partial sum passes the total of the positive terms or of the negative. Undefined beyond fp64. */
function largestTotalMsb(workload: Workload): number | undefined {
  const [first, second] = workload.operands;
  if (!workload.operands.every(({ fitsNumbers }) => fitsNumbers)) return undefined;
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
  return largest > 1e-280 && largest < 1e300 ? Math.floor(Math.log2(largest * MARGIN)) : undefined;
}

/** How many of the sample's non-zero terms have their leading bit at each exponent. */
export function exponentHistogram(workload: Workload): [exponent: number, count: number][] {
  const counts = new Map<number, number>();
  const read = (code: bigint): ExactValue => workload.input.value(code);
  for (let result = 0; result < workload.sampled; result++) {
    const [as, bs] = workload.rows(result);
    as.forEach((a, i) => {
      const term = bs ? exactProduct(read(a), read(bs[i])) : read(a);
      if (term.kind !== 'finite' || isZero(term)) return;
      const exponent = leadingExponent(term);
      counts.set(exponent, (counts.get(exponent) ?? 0) + 1);
    });
  }
  return [...counts].sort(([a], [b]) => a - b);
}
