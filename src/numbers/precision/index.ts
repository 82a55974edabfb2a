import type { Format } from '../formats/format.js';
import { codec } from './memory/names.js';
import type { IntervalFormat } from './memory/unum.js';

export { Arithmetic, type Real } from './arithmetic.js';
export type { Bound, Interval } from './bounds.js';
export { IntervalArithmetic } from './interval.js';
export { residual } from './residual.js';
export type { SolveOptions } from './solvers/options.js';
export type { Solution } from './solvers/solution.js';
export { solve } from './solvers/solve.js';
export type { CompressedRows } from './sparse.js';
export { type PackedMatrix, type Vector, type VectorOptions, VectorSpace } from './vectors.js';
export type { IntervalFormat };

/** A format for storage: a Type I unum format, one of Bocco's variants, or any that `format` knows. */
export function memoryFormat(name: `unum1-${string}` | `bmf-${string}`): IntervalFormat;
export function memoryFormat(name: string): Format;
export function memoryFormat(name: string): Format {
  return codec(name);
}
