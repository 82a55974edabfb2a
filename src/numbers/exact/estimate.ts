import { feederFor } from './block-feeder.js';
import type { Numbers } from './terms.js';

/**
 * [high, low, bound]: the true result is within `bound` of high + low, and `high` is that sum rounded to
 * nearest. An estimate that is not finite says nothing. Each is overwritten by the next.
 */
export type Estimate = Float64Array;

/** Up to here a tie is likely enough to pay for the slower kernel that can decide one. */
const FEW = 4096;

const PROBED = 16;
const WIDE_SPAN = 2 ** 120;

/**
 * Guesses whether a long sum will take the exact path anyway. Sums of fp32 values are often ties, and terms of
 * both signs that lie far apart mostly come from a computation that cancels.
 */
export function defeatsEstimate(values: Numbers): boolean {
  if (values.length <= FEW) return false;
  if (values instanceof Float32Array) return true;
  let [lowest, highest, least] = [0, 0, Number.POSITIVE_INFINITY];
  for (let i = 0; i < PROBED; i++) {
    lowest = Math.min(lowest, values[i]);
    highest = Math.max(highest, values[i]);
    if (values[i] !== 0) least = Math.min(least, Math.abs(values[i]));
  }
  return lowest < 0 && highest > 0 && highest - lowest > least * WIDE_SPAN;
}

export function estimateSum(values: Numbers): Estimate {
  const feeder = feederFor(values);
  const { kernel } = feeder;
  feeder.addValues(values, values.length <= FEW ? kernel.estimateFew : kernel.estimateValues);
  kernel.finishEstimate();
  return feeder.estimate;
}

export function estimateDot(a: Numbers, b: Numbers): Estimate {
  const feeder = feederFor(a, b);
  const { kernel } = feeder;
  feeder.addProducts(a, b, kernel.estimateProducts, kernel.estimateValues);
  kernel.finishEstimate();
  return feeder.estimate;
}
