import { allocate } from '../../src/index.js';
import { exactProduct, exactSum } from '../../src/numbers/formats/exact-value.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { fromNumber, toNumber } from '../../src/numbers/formats/number.js';

// Term by term in BigInt: nothing here touches a kernel.
export const trueSum = (values, mode = 'rne') => exactSum(Array.from(values, fromNumber), mode);

export const trueDot = (a, b, mode = 'rne') =>
  exactSum(
    Array.from(a, (x, i) => exactProduct(fromNumber(x), fromNumber(b[i]))),
    mode,
  );

export const codeOf = (value, { out = 'fp64', round = 'rne', saturate = false } = {}) =>
  scalarFormat(out).round(value, round, saturate).code;

export const rounded = (value, options = {}) =>
  toNumber(scalarFormat(options.out ?? 'fp64').value(codeOf(value, options)));

/** A value with a full significand, between 2^low and 2^(high + 1) in magnitude. */
export const randomValue = (random, low, high) =>
  (random.chance(0.5) ? -1 : 1) * (1 + random.fraction()) * 2 ** random.between(low, high);

export const randomValues = (random, length, low, high) =>
  Array.from({ length }, () => randomValue(random, low, high));

export const STEERING_TERMS = 6;

/** Terms that take `total` onto or just beside a point where rounding to `precision` bits changes. */
export function termsToTie(random, total, precision) {
  const terms = [];
  let rest = total;
  while (terms.length < STEERING_TERMS - 3) {
    terms.push(-rounded(rest));
    rest = exactSum([rest, fromNumber(terms.at(-1))]);
  }
  const scale = 2 ** (Math.floor(Math.log2(Math.abs(terms[0]) || 1)) - random.pick([0, 0, 10, 25]));
  const ulp = scale * 2 ** (1 - precision);
  const base = scale + ulp * random.pick([0, 1, 2, 3]);
  // Halfway for the nearest modes, on a value for the others, and where the spacing halves.
  const offset = ulp * random.pick([0.5, 0.5, 0, -0.25]);
  const nudge = ulp * random.pick([-1, 0, 1]) * 2 ** -random.between(2, 90);
  const sign = random.pick([-1, 1]);
  return [...terms, sign * base, sign * offset, nudge];
}

/** A copy that the kernels read in place. */
export function inPlace(values) {
  const copy = allocate(values instanceof Float32Array ? 'fp32' : 'fp64', values.length);
  copy.set(values);
  return copy;
}
