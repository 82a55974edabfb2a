import { OptionNames } from '../../../base/option-names.js';
import type { Matrix } from '../matrix/matrix.js';
import { type RoundOptions, targetOf } from '../options.js';
import { sum as sumOfValues } from '../sum.js';
import { checkIterable, exactValueOf, type Terms, termsOf, type Values } from '../terms.js';
import { GroupResults } from './group-results.js';
import { GroupTotals } from './group-totals.js';
import {
  type Accessor,
  type AxisOptions,
  alongAxis,
  checkFunction,
  pairsOf,
  VALUE_OPTIONS,
  type ValueOptions,
  valuesOf,
} from './inputs.js';
import {
  correlationOfTerms,
  covarianceOfTerms,
  meanOfTerms,
  normOfTerms,
  prefixSums,
  roundedValue,
  sumOfTerms,
} from './reductions.js';

/** The options of `variance` and `standardDeviation`. */
export interface VarianceOptions<Item = number> extends ValueOptions<Item> {
  /** Divides by n, and not by n − 1 as for a sample. */
  readonly population?: boolean;
}

/** The options of `covariance` and `correlation`. */
export interface PairOptions<Item = number> extends Omit<VarianceOptions<Item>, 'value'> {
  /** Gives an item's value: one function for both operands, or one for each. */
  readonly value?: Accessor<Item> | readonly [Accessor<Item>, Accessor<Item>];
}

/** The options of `sumBy`. */
export interface KeyOptions<Item, Key> extends ValueOptions<Item> {
  /** Gives an item's key. Keys are compared as a `Map` compares them. */
  readonly key: (item: Item, index: number) => Key;
}

const VARIANCE_OPTIONS = new OptionNames<VarianceOptions<never>>({ ...VALUE_OPTIONS.keys, population: true });
const KEY_OPTIONS = new OptionNames<KeyOptions<never, unknown>>({ ...VALUE_OPTIONS.keys, key: true });

function termsFrom<Item>(items: Iterable<Item>, options?: ValueOptions<Item>, names = VALUE_OPTIONS): Terms {
  names.check(options);
  return termsOf(valuesOf(items, options));
}

function hasAxis(options: object | undefined): options is AxisOptions {
  return (options as AxisOptions | undefined)?.axis !== undefined;
}

/** The exact sum, rounded once. With an `axis`, the sum of each column or row of a matrix. */
export function sum(matrix: Matrix, options: AxisOptions): Float64Array;
export function sum<Item>(items: Iterable<Item>, options: ValueOptions<Item>): number;
export function sum(values: Values, options?: RoundOptions): number;
export function sum<Item>(
  items: Iterable<Item> | Matrix,
  options?: ValueOptions<Item> | AxisOptions,
): number | Float64Array {
  if (options === undefined) return sumOfValues(items as Values);
  if (hasAxis(options))
    return alongAxis(items as Matrix, options, (line) => sumOfTerms(line, targetOf(options)));
  VALUE_OPTIONS.check(options);
  const { out, round, saturate } = options;
  return sumOfValues(valuesOf(items as Iterable<Item>, options), { out, round, saturate });
}

/** The exact mean, rounded once. With an `axis`, the mean of each column or row of a matrix. */
export function mean(matrix: Matrix, options: AxisOptions): Float64Array;
export function mean<Item>(items: Iterable<Item>, options?: ValueOptions<Item>): number;
export function mean<Item>(
  items: Iterable<Item> | Matrix,
  options?: ValueOptions<Item> | AxisOptions,
): number | Float64Array {
  if (hasAxis(options))
    return alongAxis(items as Matrix, options, (line) => meanOfTerms(line, targetOf(options)));
  return meanOfTerms(termsFrom(items as Iterable<Item>, options), targetOf(options));
}

/** The exact variance of a sample, rounded once. */
export function variance<Item>(items: Iterable<Item>, options?: VarianceOptions<Item>): number {
  const terms = termsFrom(items, options, VARIANCE_OPTIONS);
  return covarianceOfTerms(terms, terms, targetOf(options), options?.population);
}

/** The square root of the exact variance, rounded once. */
export function standardDeviation<Item>(items: Iterable<Item>, options?: VarianceOptions<Item>): number {
  const terms = termsFrom(items, options, VARIANCE_OPTIONS);
  return covarianceOfTerms(terms, terms, targetOf(options), options?.population, true);
}

/** The square root of the exact sum of squares, rounded once. */
export function norm<Item>(items: Iterable<Item>, options?: ValueOptions<Item>): number {
  return normOfTerms(termsFrom(items, options), targetOf(options));
}

/** The exact covariance of a sample of pairs, rounded once. */
export function covariance<Item>(
  xs: Iterable<Item>,
  ys: Iterable<Item>,
  options?: PairOptions<Item>,
): number {
  VARIANCE_OPTIONS.check(options);
  const [x, y] = pairsOf([xs, ys], options?.value, options?.skipMissing);
  return covarianceOfTerms(x, y, targetOf(options), options?.population);
}

/** Pearson's exact correlation coefficient, rounded once. */
export function correlation<Item>(
  xs: Iterable<Item>,
  ys: Iterable<Item>,
  options?: PairOptions<Item>,
): number {
  VARIANCE_OPTIONS.check(options);
  const [x, y] = pairsOf([xs, ys], options?.value, options?.skipMissing);
  return correlationOfTerms(x, y, targetOf(options));
}

/** The exact sum of every prefix, each rounded once. */
export function cumulativeSum<Item>(items: Iterable<Item>, options?: ValueOptions<Item>): Float64Array {
  return prefixSums(termsFrom(items, options), targetOf(options));
}

/** The exact sum for each key, rounded once, in the order in which the keys first appear. */
export function sumBy<Item, Key>(items: Iterable<Item>, options: KeyOptions<Item, Key>): Map<Key, number> {
  KEY_OPTIONS.check(options);
  checkFunction(options?.key, 'key');
  checkIterable(items);
  const { key, value: accessor, skipMissing } = options;
  if (accessor !== undefined) checkFunction(accessor, 'value');
  const target = targetOf(options);
  const totals = new GroupTotals({ squares: false, extremes: false });
  // Each key's group, until its sum takes that place.
  const byKey = new Map<Key, number>();
  let index = 0;
  for (const item of items) {
    const [name, value] = [key(item, index), accessor ? accessor(item, index) : item];
    const group = byKey.get(name) ?? byKey.size;
    if (group === byKey.size) totals.reserve(byKey.set(name, group).size);
    if (typeof value === 'number') totals.addNumber(group, value);
    else if (!skipMissing || (value !== null && value !== undefined))
      totals.addTerm(
        group,
        exactValueOf(value, () => `the value at index ${index}`),
      );
    index++;
  }
  const results = new GroupResults(totals, target);
  for (const [name, group] of byKey) {
    const proven = results.proven(group, 'sum');
    byKey.set(name, Number.isNaN(proven) ? roundedValue(results.exact(group, 'sum'), target) : proven);
  }
  return byKey;
}
