import { feederFor } from './block-feeder.js';
import type { Numbers } from './terms.js';

/**
 * [high, low, bound]: the true result is within `bound` of high + low, and `high` is that sum rounded to
 * nearest. An estimate that is not finite says nothing. Each is overwritten by the next.
 */
export type Estimate = Float64Array;

/** Up to here a tie is likely enough to pay for the slower kernel that can decide one. */
const FEW = 4096;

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
