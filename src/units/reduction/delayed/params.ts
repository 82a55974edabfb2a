import type { HighRadix } from '../shared/high-radix.js';
import type { IeeeSum } from '../shared/ieee-sum.js';

export interface DelayedParams extends IeeeSum {
  readonly radix: HighRadix;
  /** Bits in each word of a pseudosum. */
  readonly width: number;
  /** The longest set, where there is no overflow handling. */
  readonly maxTerms?: number;
}

/** The top bits of the two words that the predictor adds. */
export const PREDICTOR_BITS = 3;
