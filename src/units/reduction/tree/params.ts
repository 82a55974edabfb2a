import type { FloatFormat } from '../../../formats/float.js';
import type { Reduction } from '../shared/reduction.js';

export interface TreeParams extends Reduction<FloatFormat> {
  readonly maxTerms: number;
  /** Pipeline stages in each adder. */
  readonly stages: number;
}
