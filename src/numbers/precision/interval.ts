import { InputError } from '../../base/errors.js';
import {
  type ExactValue,
  exactProduct,
  finite,
  infinity,
  isZero,
  NAN,
  negate,
} from '../formats/exact-value.js';
import type { RoundingMode } from '../formats/rounding.js';
import { checkPrecision, type Real, unrounded } from './arithmetic.js';
import { type Bound, type Interval, isNotAnInterval, NOT_AN_INTERVAL } from './bounds.js';
import {
  compare,
  roundTo,
  signOf,
  unroundedQuotient,
  unroundedRoot,
  unroundedSum,
  ZERO,
} from './operations.js';
import { toText } from './text.js';

const WHOLE_LINE: Interval = {
  low: { value: infinity(1), open: true },
  high: { value: infinity(0), open: true },
};
const HALF = finite(0, 1n, -1);

/** Intervals whose ends have `precision` bits and round outward. An end that had to move becomes open. */
export class IntervalArithmetic {
  readonly precision: number;

  constructor(precision: number) {
    this.precision = checkPrecision(precision);
  }

  /** The tightest interval from `low` to `high`, or around one value. `ends` says which are open. */
  from(low: Real, high: Real = low, ends: '[]' | '[)' | '(]' | '()' = '[]'): Interval {
    if (!/^[[(][\])]$/.test(ends)) throw new InputError('the ends must be "[]", "[)", "(]" or "()"');
    const [least, most] = [low, high].map((end) => unrounded(end, this.precision));
    const order = compare(least, most);
    if (order > 0 || (order === 0 && ends !== '[]')) throw new InputError('the interval is empty');
    return this.outward({ value: least, open: ends[0] === '(' }, { value: most, open: ends[1] === ')' });
  }

  add(a: Interval, b: Interval): Interval {
    return this.outward(this.sum(a.low, b.low), this.sum(a.high, b.high));
  }

  subtract(a: Interval, b: Interval): Interval {
    return this.add(a, this.negate(b));
  }

  negate({ low, high }: Interval): Interval {
    return this.outward({ ...high, value: negate(high.value) }, { ...low, value: negate(low.value) });
  }

  multiply(a: Interval, b: Interval): Interval {
    const undefinedProduct = (x: Interval, y: Interval): boolean =>
      holdsInfinity(x) && this.contains(y, ZERO);
    if (undefinedProduct(a, b) || undefinedProduct(b, a)) return NOT_AN_INTERVAL;
    return this.hullOfCorners(a, b, (x, y) => {
      if (isClosedZero(x) || isClosedZero(y)) return { value: ZERO, open: false };
      const attained = isClosedInfinity(x) || isClosedInfinity(y);
      return { value: exactProduct(x.value, y.value), open: !attained && (x.open || y.open) };
    });
  }

  /** A divisor that holds zero gives the whole line. */
  divide(a: Interval, b: Interval): Interval {
    if (isNotAnInterval(a) || (holdsInfinity(a) && holdsInfinity(b))) return NOT_AN_INTERVAL;
    if (this.contains(b, ZERO)) return WHOLE_LINE;
    const zeroOnItsSide = finite(signOf(b.high.value) > 0 ? 0 : 1, 0n, 0);
    return this.hullOfCorners(a, b, (x, y) => {
      if (isClosedZero(x) || isClosedInfinity(y)) return { value: ZERO, open: false };
      const value = unroundedQuotient(x.value, isZero(y.value) ? zeroOnItsSide : y.value, this.precision);
      return { value, open: !isClosedInfinity(x) && (x.open || y.open) };
    });
  }

  /** NaN where the interval reaches below zero. */
  sqrt({ low, high }: Interval): Interval {
    const root = ({ value, open }: Bound): Bound => ({ value: unroundedRoot(value, this.precision), open });
    return this.outward(root(low), root(high));
  }

  /** The centre, to nearest even unless `round` says otherwise. */
  midpoint({ low, high }: Interval, round: RoundingMode = 'rne'): ExactValue {
    const sum = unroundedSum(low.value, high.value, this.precision, round);
    return roundTo(exactProduct(sum, HALF), this.precision, round);
  }

  /** high − low, rounded up. */
  width({ low, high }: Interval): ExactValue {
    return roundTo(unroundedSum(high.value, negate(low.value), this.precision, 'rup'), this.precision, 'rup');
  }

  contains({ low, high }: Interval, value: Real): boolean {
    const point = unrounded(value, this.precision);
    return compare(point, low.value) >= Number(low.open) && compare(high.value, point) >= Number(high.open);
  }

  /** Whether every member of a is below every member of b. */
  isBelow(a: Interval, b: Interval): boolean {
    return compare(b.low.value, a.high.value) >= Number(!a.high.open && !b.low.open);
  }

  /** Such as `(0.333, 0.334)`, rounded outward. */
  toText(interval: Interval, digits = 17): string {
    if (isNotAnInterval(interval)) return 'NaN';
    const { low, high } = interval;
    const ends = `${toText(low.value, digits, 'rdn')}, ${toText(high.value, digits, 'rup')}`;
    return `${low.open ? '(' : '['}${ends}${high.open ? ')' : ']'}`;
  }

  private sum(a: Bound, b: Bound): Bound {
    if (isClosedInfinity(a) && b.open && b.value.kind !== 'nan') return a;
    if (isClosedInfinity(b) && a.open && a.value.kind !== 'nan') return b;
    return { value: unroundedSum(a.value, b.value, this.precision, 'rne'), open: a.open || b.open };
  }

  /** A corner that is only a limit without a value, such as 0 × ∞, lies between its neighbours. */
  private hullOfCorners(a: Interval, b: Interval, corner: (x: Bound, y: Bound) => Bound): Interval {
    if (isNotAnInterval(a) || isNotAnInterval(b)) return NOT_AN_INTERVAL;
    const corners = [
      corner(a.low, b.low),
      corner(a.low, b.high),
      corner(a.high, b.low),
      corner(a.high, b.high),
    ].filter(({ value }) => value !== NAN);
    const outermost = (direction: number): Bound =>
      corners.reduce((best, next) =>
        direction * compare(next.value, best.value) >= Number(next.open) ? next : best,
      );
    return this.outward(outermost(-1), outermost(1));
  }

  private outward(low: Bound, high: Bound): Interval {
    if (isNotAnInterval({ low, high })) return NOT_AN_INTERVAL;
    const move = ({ value, open }: Bound, mode: RoundingMode): Bound => {
      const rounded = roundTo(value, this.precision, mode);
      return { value: isZero(rounded) ? ZERO : rounded, open: open || compare(rounded, value) !== 0 };
    };
    return { low: move(low, 'rdn'), high: move(high, 'rup') };
  }
}

function isClosedZero({ value, open }: Bound): boolean {
  return !open && isZero(value);
}

function isClosedInfinity({ value, open }: Bound): boolean {
  return !open && value.kind === 'infinity';
}

function holdsInfinity({ low, high }: Interval): boolean {
  return isClosedInfinity(low) || isClosedInfinity(high);
}
