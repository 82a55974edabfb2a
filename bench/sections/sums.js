import sumPrecise from 'core-js/actual/math/sum-precise.js';
import { fsum } from 'd3-array';
import { Accumulator, dot, sum } from '../../dist/index.js';
import { Random } from '../../dist/numbers/formats/random.js';
import { bestTimes, freshCopy, printTable, ratio } from '../measure.js';

export const title = 'Sums and dot products, as multiples of a plain loop';

function plainSum(values) {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

function plainDot(a, b) {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

const random = new Random(1);
const uniform = (length) => Float64Array.from({ length }, () => 2 * random.fraction() - 1);
const wide = (length) => uniform(length).map((x) => Math.sign(x) * 2 ** (600 * random.fraction() - 300));
const cancelling = (half) => Float64Array.from(random.shuffle([...half, ...half.map((x) => -x)]));

function row(name, target, length, works) {
  const [plain, ours, ...others] = bestTimes(works);
  const perTerm = ((1e6 * plain) / length).toFixed(2);
  return [name, perTerm, ratio(ours, plain), target, ...others.map((time) => ratio(time, plain))];
}

function sumRow(name, target, values) {
  const plain = freshCopy(plainSum);
  if (!Object.is(sum(values), sumPrecise(values))) throw new Error(`${name}: the sums differ`);
  const ways = [plain, sum, (terms) => new Accumulator().addAll(terms).round(), sumPrecise, fsum];
  const works = ways.map((way) => () => way(values));
  return row(name, target, values.length, works);
}

function dotRow(name, target, a, b) {
  const ways = [freshCopy(plainDot), dot, (x, y) => new Accumulator().addProducts(x, y).round()];
  const works = ways.map((way) => () => way(a, b));
  return row(name, target, a.length, works);
}

export function run() {
  printTable(
    ['Work', 'Plain, ns a term', 'accumulus', 'Target', '`Accumulator`', 'core-js', 'd3-array'],
    [
      sumRow('`sum`, 10^6 fp64 in (−1, 1)', 1, uniform(1e6)),
      sumRow('`sum`, 10^6 fp32 in (−1, 1)', 1, Float32Array.from(uniform(1e6))),
      sumRow('`sum`, 10^6 over 2^±300', 1.5, wide(1e6)),
      sumRow('The same, cancelling to zero', 5, cancelling(wide(5e5))),
      sumRow('`sum`, 100 values', 5, uniform(100)),
      dotRow('`dot`, 10^6 fp64 pairs', 1.5, uniform(1e6), uniform(1e6)),
      dotRow('`dot`, 10^6 fp32 pairs', '', Float32Array.from(uniform(1e6)), Float32Array.from(uniform(1e6))),
    ],
  );
}
