// The g-layer's arithmetic. A `mode` makes an operation scalar; without one it works on intervals.
import {
  type ExactValue,
  exactProduct,
  finite,
  isZero,
  negate,
} from '../../../numbers/formats/exact-value.js';
import type { RoundingMode } from '../../../numbers/formats/rounding.js';
import {
  type Bound,
  type Interval,
  isNotAnInterval,
  NOT_AN_INTERVAL,
} from '../../../numbers/precision/bounds.js';
import { IntervalArithmetic } from '../../../numbers/precision/interval.js';
import { compare, roundTo, unroundedSum, ZERO } from '../../../numbers/precision/operations.js';
import { toText } from '../../../numbers/precision/text.js';
import { intoRange } from '../isa/register.js';

export function point(value: ExactValue): Interval {
  return { low: { value, open: false }, high: { value, open: false } };
}

export function negated({ low, high }: Interval): Interval {
  return { low: { ...high, value: negate(high.value) }, high: { ...low, value: negate(low.value) } };
}

export function sum(a: Interval, b: Interval, fractionBits: number, mode?: RoundingMode): Interval {
  if (mode) return scalar(unroundedSum(a.low.value, b.low.value, fractionBits + 1, mode), fractionBits, mode);
  return outward(new IntervalArithmetic(fractionBits + 1).add(a, b), fractionBits);
}

export function product(a: Interval, b: Interval, fractionBits: number, mode?: RoundingMode): Interval {
  if (mode) return scalar(exactProduct(a.low.value, b.low.value), fractionBits, mode);
  // Raw moves can make empty intervals such as (0, 0) and (∞, ∞), whose product has no corner.
  const isUndefined = (x: Bound, y: Bound): boolean =>
    x.open && y.open && exactProduct(x.value, y.value).kind === 'nan';
  if ([a.low, a.high].every((x) => isUndefined(x, b.low) && isUndefined(x, b.high))) return NOT_AN_INTERVAL;
  return outward(new IntervalArithmetic(fractionBits + 1).multiply(a, b), fractionBits);
}

export function midpoint({ low, high }: Interval, fractionBits: number, mode: RoundingMode): Interval {
  const total = unroundedSum(low.value, high.value, fractionBits + 1, mode);
  return scalar(exactProduct(total, finite(0, 1n, -1)), fractionBits, mode);
}

export function width({ low, high }: Interval, fractionBits: number): Interval {
  return sum(point(high.value), point(negate(low.value)), fractionBits);
}

/** In the order of `FLAGS`. */
export function comparisonFlags(a: Interval, b: Interval): boolean[] {
  const [ll, lr, rl, rr] = [a.low, a.high].flatMap((x) =>
    [b.low, b.high].map((y) => compare(x.value, y.value)),
  );
  const equal = ll === 0 && rr === 0 && a.low.open === b.low.open && a.high.open === b.high.open;
  const above = lr > 0 || (lr === 0 && (a.low.open || b.high.open));
  const below = rl < 0 || (rl === 0 && (a.high.open || b.low.open));
  const ends = [ll, lr, rl, rr].flatMap((order) => [order > 0, order < 0, order === 0]);
  return [equal, above || below, !above && !below, above, below, ...ends];
}

/** A closed point is shown as its value. */
export function intervalText(interval: Interval, digits: number): string {
  const { low, high } = interval;
  if (!low.open && !high.open && compare(low.value, high.value) === 0) return toText(low.value, digits);
  return new IntervalArithmetic(2).toText(interval, digits);
}

function scalar(value: ExactValue, fractionBits: number, mode: RoundingMode): Interval {
  return point(intoRange(roundTo(value, fractionBits + 1, mode), mode, fractionBits));
}

function outward(interval: Interval, fractionBits: number): Interval {
  if (isNotAnInterval(interval)) return NOT_AN_INTERVAL;
  const limit = ({ value, open }: Bound, mode: RoundingMode): Bound => {
    const limited = intoRange(value, mode, fractionBits);
    return { value: isZero(limited) ? ZERO : limited, open: open || limited !== value };
  };
  return { low: limit(interval.low, 'rdn'), high: limit(interval.high, 'rup') };
}
