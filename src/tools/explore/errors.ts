import { bitLength } from '../../numbers/formats/bits.js';
import type { ExactValue } from '../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import type { Workload } from './workload.js';

/** How far some results lie from their references. */
export interface Errors {
  readonly checked: number;
  readonly worstUlp: number;
  /** Entry 0 counts the correct results, and entry k those from 2^(k−1) to below 2^k steps away. */
  readonly histogram: readonly number[];
}

/** Steps between a value and a reference. A NaN on one side only is as far as the format is wide. */
export function ulpsApart(format: ScalarFormat, value: ExactValue, reference: bigint): bigint {
  const [isLost, wantsNaN] = [value, format.value(reference)].map(({ kind }) => kind === 'nan');
  if (isLost || wantsNaN) return isLost === wantsNaN ? 0n : 1n << BigInt(format.width);
  const steps = format.ordinal(format.round(value).code) - format.ordinal(reference);
  return steps < 0n ? -steps : steps;
}

/** Measures `compute` on a workload's results `from` up to but without `to`. */
export function measure(
  workload: Workload,
  from: number,
  to: number,
  compute: (result: number) => ExactValue,
): Errors {
  const counts: number[] = [];
  let worst = 0n;
  for (let result = from; result < to; result++) {
    const ulps = ulpsApart(workload.output, compute(result), workload.reference(result));
    if (ulps > worst) worst = ulps;
    counts[bitLength(ulps)] = (counts[bitLength(ulps)] ?? 0) + 1;
  }
  return {
    checked: to - from,
    worstUlp: Number(worst),
    histogram: Array.from(counts, (count) => count ?? 0),
  };
}

export function together(a: Errors, b: Errors): Errors {
  const length = Math.max(a.histogram.length, b.histogram.length);
  return {
    checked: a.checked + b.checked,
    worstUlp: Math.max(a.worstUlp, b.worstUlp),
    histogram: Array.from({ length }, (_, k) => (a.histogram[k] ?? 0) + (b.histogram[k] ?? 0)),
  };
}

/** Errors as they are reported. */
export interface Accuracy extends Errors {
  /** The fraction of the checked results that equal the reference. */
  readonly correct: number;
  /** Set where only some of the results were checked, so that the worst may be worse. */
  readonly sampled?: boolean;
}

export function accuracyOf(errors: Errors, results: number): Accuracy {
  return { ...errors, correct: errors.histogram[0] / errors.checked, sampled: errors.checked < results };
}
