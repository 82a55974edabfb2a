// Statistics of checked terms. An estimate usually proves the result; exact sums decide the rest.
import { type ExactValue, exactSum } from '../../formats/exact-value.js';
import { FP64 } from '../../formats/names.js';
import { fromNumber } from '../../formats/number.js';
import { estimateDot, estimateSum } from '../estimate.js';
import { addProducts, addTerms } from '../long-accumulator.js';
import { resultAsNumber, type Target } from '../options.js';
import type { Terms } from '../terms.js';
import { Total } from '../total.js';
import { Approximation } from './approximation.js';
import {
  correlationOf,
  covarianceOf,
  degreesOfFreedom,
  type Moments,
  meanOf,
  normOf,
} from './definitions.js';

/** Σx, or Σxy. It is NaN, and proves nothing, where numbers cannot hold the terms. */
function estimated(x: Terms, y?: Terms): Approximation {
  const result = new Approximation();
  if (!x.numbers || (y && !y.numbers)) return result.set(Number.NaN);
  const estimate = y?.numbers ? estimateDot(x.numbers, y.numbers) : estimateSum(x.numbers);
  return result.set(estimate[0], estimate[1], estimate[2]);
}

function exact(x: Terms, y?: Terms): Total {
  const total = new Total();
  if (y) addProducts(total, x, y);
  else addTerms(total, x);
  return total;
}

function momentsOf(x: Terms, y: Terms): Moments {
  const sum = exact(x);
  return { count: x.length, x: sum, y: y === x ? sum : exact(y), products: exact(x, y) };
}

export function roundedValue(value: ExactValue, { format, mode, saturate }: Target): number {
  return resultAsNumber(format.roundChecked(value, mode, saturate).code, format);
}

function decided(estimate: Approximation, target: Target, define: (precision: number) => ExactValue): number {
  const proven = estimate.rounded(target);
  return Number.isNaN(proven) ? roundedValue(define(target.format.precision), target) : proven;
}

export function sumOfTerms(x: Terms, target: Target): number {
  return decided(estimated(x), target, (precision) => exact(x).value(target.mode, precision));
}

export function meanOfTerms(x: Terms, target: Target): number {
  return decided(estimated(x).divide(x.length), target, (precision) =>
    meanOf(x.length, exact(x), target.mode, precision),
  );
}

export function normOfTerms(x: Terms, target: Target): number {
  return decided(estimated(x, x).root(), target, (precision) => normOf(exact(x, x), precision));
}

export function covarianceOfTerms(
  x: Terms,
  y: Terms,
  target: Target,
  population = false,
  isRoot = false,
): number {
  const freedom = degreesOfFreedom(x.length, population);
  const sum = estimated(x);
  const estimate = new Approximation().setSpread(
    x.length,
    estimated(x, y),
    sum,
    y === x ? sum : estimated(y),
  );
  estimate.divide(x.length).divide(freedom > 0 ? freedom : Number.NaN);
  return decided(isRoot ? estimate.root() : estimate, target, (precision) =>
    covarianceOf(momentsOf(x, y), freedom, isRoot, precision),
  );
}

export function correlationOfTerms(x: Terms, y: Terms, target: Target): number {
  const xy = momentsOf(x, y);
  const xx = { ...xy, y: xy.x, products: exact(x, x) };
  const yy = { ...xy, x: xy.y, products: exact(y, y) };
  return roundedValue(correlationOf(xy, xx, yy, target.format.precision), target);
}

export function prefixSums(terms: Terms, target: Target): Float64Array {
  const results = new Float64Array(terms.length);
  const { numbers } = terms;
  const total = new Total();
  const running = new Approximation();
  let counted = 0;
  for (let i = 0; i < results.length; i++) {
    if (numbers) {
      results[i] = running.add(numbers[i]).rounded(target);
      if (!Number.isNaN(results[i])) continue;
      // The exact total catches up only where it is needed.
      addTerms(total, { length: i + 1 - counted, numbers: numbers.slice(counted, i + 1) });
      counted = i + 1;
    } else total.add(terms.exact[i]);
    const value = total.value(target.mode, target.format.precision);
    results[i] = roundedValue(value, target);
    if (numbers) restart(running, value);
  }
  return results;
}

/** Sheds the bound that cancelled terms left behind. */
function restart(running: Approximation, value: ExactValue): void {
  let rest = value;
  const [high, low, left] = [0, 1, 2].map(() => {
    const word = FP64.decode(FP64.round(rest).code);
    rest = exactSum([rest, fromNumber(-word)]);
    return word;
  });
  running.set(high, low, 2 * Math.abs(left));
}
