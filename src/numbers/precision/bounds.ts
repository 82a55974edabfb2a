import { type ExactValue, NAN } from '../formats/exact-value.js';

/** One end of an interval. An open infinity means that the interval has no bound on that side. */
export interface Bound {
  readonly value: ExactValue;
  readonly open: boolean;
}

/** The numbers between two ends. Both ends are NaN where an operation has no result. */
export interface Interval {
  readonly low: Bound;
  readonly high: Bound;
}

export const NOT_AN_INTERVAL: Interval = {
  low: { value: NAN, open: false },
  high: { value: NAN, open: false },
};

export function isNotAnInterval({ low, high }: Interval): boolean {
  return low.value.kind === 'nan' || high.value.kind === 'nan';
}
