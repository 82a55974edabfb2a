import type { Reduction } from '../../../generator/kit/definition/reduction.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';

export interface TreeParams extends Reduction<FloatFormat> {
  readonly maxTerms: number;
  /** Pipeline stages in each adder. */
  readonly stages: number;
  /** Set where there is an output `tie`. */
  readonly ties: boolean;
}
