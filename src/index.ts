import type { Format } from './formats/format.js';
import { scalarFormat } from './formats/names.js';

export { Accumulator } from './exact/accumulator.js';
export { type Bounds, intervalSum } from './exact/interval-sum.js';
export { matmul } from './exact/matrix/matmul.js';
export type { MatmulOptions, Matrix, Product } from './exact/matrix/matrix.js';
export { type Multiword, multiwordDot, multiwordSum } from './exact/multiword.js';
export type { RoundOptions } from './exact/options.js';
export { dot, sum } from './exact/sum.js';
export { type TreeSum, treeSum } from './exact/tree-sum.js';
export { InputError } from './formats/errors.js';
export type { ExactValue } from './formats/exact-value.js';
export type { Format } from './formats/format.js';
export type { RoundingMode } from './formats/rounding.js';

/** The number format of this name, such as `fp16`, `e4m3`, `posit32` or `ieee-e6m9`. */
export function format(name: string): Format {
  return scalarFormat(name);
}
