import sumPrecise from 'core-js/actual/math/sum-precise.js';
import { fsum } from 'd3-array';
import { Accumulator, allocate, dot, sum } from '../../dist/index.js';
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

function allocated(values) {
  const copy = allocate('fp64', values.length);
  copy.set(values);
  return copy;
}

/** One bare read: the runtime's own copy of the data, in pieces that stay in the first-level cache. */
const piece = new Uint8Array(16384);
function read(...arrays) {
  for (const { buffer, byteOffset, byteLength } of arrays) {
    for (let at = 0; at < byteLength; at += piece.length)
      piece.set(new Uint8Array(buffer, byteOffset + at, Math.min(piece.length, byteLength - at)));
  }
}

function row(name, target, length, works) {
  const [plain, ours, ...others] = bestTimes(works);
  const perTerm = ((1e6 * plain) / length).toFixed(2);
  return [name, perTerm, ratio(ours, plain), target, ...others.map((time) => ratio(time, plain))];
}

function sumRow(name, target, values, peers = [sumPrecise, fsum]) {
  const plain = freshCopy(plainSum);
  if (!Object.is(sum(values), sumPrecise(values))) throw new Error(`${name}: the sums differ`);
  const ways = [plain, sum, read, (terms) => new Accumulator().addAll(terms).round(), ...peers];
  const works = ways.map((way) => () => way(values));
  return row(name, target, values.length, works);
}

function dotRow(name, target, a, b) {
  const ways = [freshCopy(plainDot), dot, read, (x, y) => new Accumulator().addProducts(x, y).round()];
  const works = ways.map((way) => () => way(a, b));
  return row(name, target, a.length, works);
}

export function run() {
  printTable(
    ['Work', 'Plain, ns a term', 'accumulus', 'Target', 'Bare read', '`Accumulator`', 'core-js', 'd3-array'],
    [
      sumRow('`sum`, 10^6 fp64 in (−1, 1)', 0.55, uniform(1e6)),
      sumRow('The same, allocated', 0.35, allocated(uniform(1e6)), []),
      sumRow('`sum`, 10^6 fp32 in (−1, 1)', '', Float32Array.from(uniform(1e6))),
      sumRow('`sum`, 10^6 positive over 2^±300', '', wide(1e6).map(Math.abs)),
      sumRow('The same, with both signs', '', wide(1e6)),
      sumRow('The same, cancelling to zero', 1.5, cancelling(wide(5e5))),
      sumRow('`sum`, 100 values', 1.3, uniform(100)),
      dotRow('`dot`, 10^6 fp64 pairs', 1.1, uniform(1e6), uniform(1e6)),
      dotRow('The same, allocated', 0.8, allocated(uniform(1e6)), allocated(uniform(1e6))),
      dotRow('`dot`, 10^6 fp32 pairs', '', Float32Array.from(uniform(1e6)), Float32Array.from(uniform(1e6))),
    ],
  );
}
