// Each statistic, from exact sums. The values round as the real results do, at `precision` bits or fewer.
import { type ExactValue, NAN, negate } from '../../formats/exact-value.js';
import type { RoundingMode } from '../../formats/rounding.js';
import { isSpecial, type Total } from '../total.js';
import { minus, over, type Ratio, ratioOf, rootStandIn, standIn, times, whole } from './ratio.js';

/** Of pairs of values. For one variable, x and y are the same. */
export interface Moments {
  readonly count: number;
  readonly x: Total;
  readonly y: Total;
  readonly products: Total;
}

export function meanOf(count: number, sum: Total, mode: RoundingMode, precision: number): ExactValue {
  if (count === 0) return NAN;
  const ratio = ratioOf(sum);
  if (isSpecial(sum) || ratio.top === 0n) return sum.value(mode, precision);
  return standIn(over(ratio, whole(count)), precision);
}

/** n Σxy − Σx Σy. Undefined where a value is not finite. */
function spreadOf({ count, x, y, products }: Moments): Ratio | undefined {
  if (isSpecial(x) || isSpecial(y)) return undefined;
  return minus(times(whole(count), ratioOf(products)), times(ratioOf(x), ratioOf(y)));
}

export function degreesOfFreedom(count: number, population = false): number {
  return population ? count : count - 1;
}

/** The covariance, or with `isRoot` its square root. */
export function covarianceOf(
  moments: Moments,
  freedom: number,
  isRoot: boolean,
  precision: number,
): ExactValue {
  const spread = spreadOf(moments);
  if (!spread || freedom < 1) return NAN;
  return (isRoot ? rootStandIn : standIn)(
    over(spread, times(whole(moments.count), whole(freedom))),
    precision,
  );
}

export function normOf(squares: Total, precision: number): ExactValue {
  return isSpecial(squares) ? squares.value('rne', precision) : rootStandIn(ratioOf(squares), precision);
}

export function correlationOf(xy: Moments, xx: Moments, yy: Moments, precision: number): ExactValue {
  const [both, x, y] = [xy, xx, yy].map(spreadOf);
  if (!both || !x?.top || !y?.top) return NAN;
  const magnitude = rootStandIn(over(times(both, both), times(x, y)), precision);
  return both.top < 0n ? negate(magnitude) : magnitude;
}
