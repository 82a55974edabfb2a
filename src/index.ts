import type { Format } from './numbers/formats/format.js';
import { scalarFormat } from './numbers/formats/names.js';

export { InputError } from './base/errors.js';
export { Accumulator } from './numbers/exact/accumulator.js';
export { allocate, release } from './numbers/exact/allocate.js';
export { type Bounds, intervalSum } from './numbers/exact/interval-sum.js';
export { matmul } from './numbers/exact/matrix/matmul.js';
export type { MatmulOptions, Matrix, Product } from './numbers/exact/matrix/matrix.js';
export { type Multiword, multiwordDot, multiwordSum } from './numbers/exact/multiword.js';
export type { RoundOptions } from './numbers/exact/options.js';
export {
  correlation,
  covariance,
  cumulativeSum,
  type KeyOptions,
  mean,
  norm,
  type PairOptions,
  standardDeviation,
  sum,
  sumBy,
  type VarianceOptions,
  variance,
} from './numbers/exact/statistics/index.js';
export type { AxisOptions, ValueOptions } from './numbers/exact/statistics/inputs.js';
export { dot } from './numbers/exact/sum.js';
export { type TreeSum, treeSum } from './numbers/exact/tree-sum.js';
export type { ExactValue } from './numbers/formats/exact-value.js';
export type { Format } from './numbers/formats/format.js';
export type { RoundingMode } from './numbers/formats/rounding.js';

/** The number format of this name, such as `fp16`, `e4m3`, `posit32` or `ieee-e6m9`. */
export function format(name: string): Format {
  return scalarFormat(name);
}
