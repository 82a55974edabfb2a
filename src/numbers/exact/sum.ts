import { FP64 } from '../formats/names.js';
import { Accumulator } from './accumulator.js';
import { BLOCK, feederFor } from './block-feeder.js';
import { certainCode, certainFp32, certainFp64, isNative } from './certain.js';
import { defeatsEstimate, type Estimate, estimateDot, estimateSum } from './estimate.js';
import { ROUND_OPTIONS, type RoundOptions, resultAsNumber, type Target, targetOf } from './options.js';
import { checkLengths, isNumbers, type Values } from './terms.js';

/** The rounded result where the estimate proves it, else NaN. */
function proven(estimate: Estimate, target: Target): number {
  const high = estimate[0];
  const low = estimate[1];
  const bound = estimate[2];
  if (isNative(target)) {
    return target.format === FP64 ? certainFp64(high, low, bound) : certainFp32(high, low, bound);
  }
  const code = certainCode(high, low, bound, target);
  return code === undefined ? Number.NaN : resultAsNumber(code, target.format);
}

/** The exact sum, rounded once. */
export function sum(values: Values, options?: RoundOptions): number {
  if (options === undefined && values instanceof Float64Array && values.length < BLOCK) {
    const quick = feederFor(values).sumFew(values);
    if (quick !== 0) return quick;
  }
  ROUND_OPTIONS.check(options);
  const target = targetOf(options);
  const result =
    isNumbers(values) && !defeatsEstimate(values) ? proven(estimateSum(values), target) : Number.NaN;
  return Number.isNaN(result) ? new Accumulator().addAll(values).round(options) : result;
}

/** The exact sum of products, rounded once. */
export function dot(a: Values, b: Values, options?: RoundOptions): number {
  ROUND_OPTIONS.check(options);
  const target = targetOf(options);
  if (isNumbers(a) && isNumbers(b)) {
    checkLengths(a.length, b.length);
    const result = proven(estimateDot(a, b), target);
    if (!Number.isNaN(result)) return result;
  }
  return new Accumulator().addProducts(a, b).round(options);
}
