// Rounding an estimate. Rounding is monotonic, so where both ends of an interval round alike, so does every
// value between them. Intervals that reach zero are left to the exact path, which knows a zero's sign.
import { exactSum } from '../formats/exact-value.js';
import { FP32, FP64 } from '../formats/names.js';
import { fromNumber } from '../formats/number.js';
import type { Target } from './options.js';

/** Four roundoffs: widening by this share of a value outweighs the roundings made in finding the ends. */
const OUTWARD = 2 ** -51;

/** Whether the machine's own arithmetic rounds as the target asks. */
export function isNative({ format, mode, saturate }: Target): boolean {
  return (format === FP64 || format === FP32) && mode === 'rne' && !saturate;
}

/** The nearest fp64 value to everything within `bound` of high + low, or NaN if there is no one such. */
export function certainFp64(high: number, low: number, bound: number): number {
  const reach = bound === 0 ? 0 : bound + (bound + Math.abs(low)) * OUTWARD;
  const lower = high + (low - reach);
  return lower === high + (low + reach) && lower !== 0 && Number.isFinite(lower) ? lower : Number.NaN;
}

/** A radius about `high` that holds the whole estimate, even after high ± radius is rounded. */
export function radiusAbout(high: number, low: number, bound: number): number {
  const reach = bound + Math.abs(low);
  return reach === 0 ? 0 : reach + (reach + Math.abs(high)) * OUTWARD;
}

/** As `certainFp64`, for fp32. */
export function certainFp32(high: number, low: number, bound: number): number {
  const radius = radiusAbout(high, low, bound);
  const lower = Math.fround(high - radius);
  return lower === Math.fround(high + radius) && radius < Math.abs(high) ? lower : Number.NaN;
}

/** The code that everything within `bound` of high + low rounds to, if there is one. */
export function certainCode(high: number, low: number, bound: number, target: Target): bigint | undefined {
  if (!(radiusAbout(high, low, bound) < Math.abs(high) && Number.isFinite(high))) return undefined;
  const { format, mode, saturate } = target;
  const centre = exactSum([fromNumber(high), fromNumber(low)]);
  const end = (offset: number): bigint =>
    format.round(exactSum([centre, fromNumber(offset)]), mode, saturate).code;
  const code = end(-bound);
  return bound === 0 || code === end(bound) ? code : undefined;
}

const scratch = new DataView(new ArrayBuffer(8));

/** Adding this share of a number gives its neighbour, away from underflow (Rump and others). */
const STEP = 2 ** -53 + 2 ** -105;

/** As `certainFp64`, in the mode of these `increments`. It leaves ties and the ends of the range undecided. */
export function certainFp64In(increments: Uint8Array, high: number, low: number, bound: number): number {
  if (!(Math.abs(high) > 1e-280 && Math.abs(high) < 1e300)) return Number.NaN;
  if (low === 0 && bound === 0) return high;
  if (!(bound < Math.abs(low) && certainFp64(high, low, bound + Math.abs(low) * OUTWARD) === high)) {
    return Number.NaN;
  }
  // The result lies strictly between `high` and the halfway point on the side of `low`.
  scratch.setFloat64(0, high);
  const odd = scratch.getUint8(7) & 1;
  const sign = high < 0 ? 8 : 0;
  if (low < 0 === high < 0) return increments[sign + 4 * odd + 1] ? high + high * STEP : high;
  return increments[sign + 4 * (1 - odd) + 3] ? high : high - high * STEP;
}
