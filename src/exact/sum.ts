import { Accumulator, type Values } from './accumulator.js';
import type { RoundOptions } from './options.js';

/** The exact sum, rounded once. */
export function sum(values: Values, options?: RoundOptions): number {
  return new Accumulator().addAll(values).round(options);
}

/** The exact sum of products, rounded once. */
export function dot(a: Values, b: Values, options?: RoundOptions): number {
  return new Accumulator().addProducts(a, b).round(options);
}
