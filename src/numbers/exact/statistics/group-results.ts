import { type ExactValue, type Finite, NAN, toInteger } from '../../formats/exact-value.js';
import { fromNumber } from '../../formats/number.js';
import { isNative } from '../certain.js';
import type { Target } from '../options.js';
import { Seen, Total } from '../total.js';
import { Approximation } from './approximation.js';
import { covarianceOf, degreesOfFreedom, meanOf } from './definitions.js';
import {
  type GroupTotals,
  type Kept,
  MOST_WORDS,
  TENS,
  type Term,
  totalOf,
  type Which,
  widen,
} from './group-totals.js';

export const STATISTICS = ['count', 'sum', 'mean', 'variance', 'sd', 'min', 'max'] as const;
export type Statistic = (typeof STATISTICS)[number];
type Rounded = Exclude<Statistic, 'count'>;

export function keptFor(statistics: readonly Statistic[]): Kept {
  const wants = (...names: Statistic[]): boolean => names.some((name) => statistics.includes(name));
  return { squares: wants('variance', 'sd'), extremes: wants('min', 'max') };
}

/** What a word of `GroupTotals` stands for. With places, it is a whole number. */
export function termOfWord(word: number, places: number): Term {
  const value = fromNumber(word) as Finite;
  if (places === 0) return value;
  return { kind: 'decimal', sign: value.sign, digits: toInteger({ ...value, sign: 0 }), exponent: -places };
}

/** The statistics of each group. */
export class GroupResults {
  readonly #words = new Float64Array(MOST_WORDS);
  readonly #sum = new Approximation();
  readonly #squares = new Approximation();
  readonly #result = new Approximation();

  constructor(
    private readonly totals: GroupTotals,
    private readonly target: Target,
    private readonly population = false,
  ) {}

  /** The rounded statistic where a few operations on numbers prove it, else NaN. */
  proven(group: number, statistic: Rounded): number {
    const { totals } = this;
    if (totals.rests.size > 0 && totals.rests.has(group)) return Number.NaN;
    const count = totals.count(group);
    const unit = TENS[totals.places ?? 0];
    const result = this.#result;
    if (statistic === 'min' || statistic === 'max')
      result.set((statistic === 'min' ? totals.least : totals.most)[group]);
    else if (statistic === 'sum') this.#estimate(result, group, 'sum');
    else if (statistic === 'mean') this.#estimate(result, group, 'sum').divide(count);
    else {
      const freedom = degreesOfFreedom(count, this.population);
      if (freedom < 1) return Number.NaN;
      const sum = this.#estimate(this.#sum, group, 'sum');
      result.setSpread(count, this.#estimate(this.#squares, group, 'squares'), sum, sum);
      if (count < 2 ** 26) result.divide(count * freedom);
      else result.divide(count).divide(freedom);
      if (statistic === 'sd') result.root();
      else if (unit !== 1) result.divide(unit);
    }
    const hasPlainZero =
      statistic === 'variance' || statistic === 'sd' || totals.seen[group] === Seen.nonZero;
    if (
      result.isZero() &&
      hasPlainZero &&
      statistic !== 'min' &&
      statistic !== 'max' &&
      isNative(this.target)
    )
      return 0;
    return (unit === 1 ? result : result.divide(unit)).rounded(this.target);
  }

  /** A value that rounds as the statistic does. */
  exact(group: number, statistic: Rounded): ExactValue {
    const { mode, format } = this.target;
    const count = this.totals.count(group);
    if (statistic === 'mean') return meanOf(count, this.total(group, 'sum'), mode, format.precision);
    if (statistic === 'sum') return this.total(group, 'sum').value(mode, format.precision);
    if (statistic === 'min' || statistic === 'max')
      return this.extreme(group, statistic)?.value(mode, format.precision) ?? NAN;
    const freedom = degreesOfFreedom(count, this.population);
    if (freedom < 1) return NAN;
    const x = this.total(group, 'sum');
    return covarianceOf(
      { count, x, y: x, products: this.total(group, 'squares') },
      freedom,
      statistic === 'sd',
      format.precision,
    );
  }

  total(group: number, which: Which): Total {
    const { totals } = this;
    const total = new Total();
    const places = (totals.places ?? 0) * (which === 'sum' ? 1 : 2);
    const length = totals.wordsOf(group, which, this.#words);
    for (let i = 0; i < length; i++) total.add(termOfWord(this.#words[i], places));
    total.seen |= totals.seen[group];
    const rest = totals.rests.get(group);
    if (rest) total.merge(rest[which]);
    return total;
  }

  /** Undefined for a group without values. */
  extreme(group: number, statistic: 'min' | 'max'): Total | undefined {
    const { totals } = this;
    const end = statistic === 'min' ? 'least' : 'most';
    const range = { ...totals.rests.get(group) };
    if (Number.isFinite(totals[end][group]))
      widen(range, totalOf(termOfWord(totals[end][group], totals.places ?? 0)));
    return range[end];
  }

  #estimate(into: Approximation, group: number, which: Which): Approximation {
    const length = this.totals.wordsOf(group, which, this.#words);
    into.set(length > 0 ? this.#words[0] : 0);
    for (let i = 1; i < length; i++) into.add(this.#words[i]);
    return into;
  }
}
