// The growth of intervals, from Bocco, "A Variable Precision Hardware Acceleration for Scientific Computing".
import { Arithmetic, IntervalArithmetic } from 'accumulus/precision';
import { short, table } from './shared.js';

const fp64 = new Arithmetic(53);
const hilbert = (p, order) =>
  Array.from({ length: order }, (_, i) => Array.from({ length: order }, (_, j) => p.from(1 / (i + j + 1))));
const dot = (p, u, v) => u.reduce((sum, value, i) => p.add(sum, p.multiply(value, v[i])), p.from(0));
const axpy = (p, alpha, u, v) => v.map((value, i) => p.add(value, p.multiply(alpha, u[i])));

/** The greatest width in the solution of Hx = 1. */
function gaussWidth(p, order) {
  const rows = hilbert(p, order).map((row) => [...row, p.from(1)]);
  for (let k = 0; k < order; k++) {
    for (let i = k + 1; i < order; i++)
      rows[i] = axpy(p, p.negate(p.divide(rows[i][k], rows[k][k])), rows[k], rows[i]);
  }
  const x = [];
  for (let i = order - 1; i >= 0; i--) {
    x.unshift(p.divide(p.subtract(rows[i][order], dot(p, x, rows[i].slice(i + 1))), rows[i][i]));
  }
  return Math.max(...x.map((value) => fp64.toNumber(p.width(value))));
}

/** How CG on Hx = 1 ends: with r·r surely below 1e-12, or with a divisor that holds zero. */
function cgOutcome(p, order) {
  const a = hilbert(p, order);
  let r = a.map(() => p.from(1));
  let [direction, rho] = [r, dot(p, r, r)];
  for (let iteration = 1; ; iteration++) {
    const q = a.map((row) => dot(p, row, direction));
    const curvature = dot(p, direction, q);
    if (p.contains(curvature, 0)) return `blows up at step ${iteration}`;
    r = axpy(p, p.negate(p.divide(rho, curvature)), q, r);
    const next = dot(p, r, r);
    if (p.isBelow(next, p.from('1e-12'))) return `converges at step ${iteration}`;
    [direction, rho] = [axpy(p, p.divide(next, rho), direction, r), next];
  }
}

console.log('Published: intervals blow up in Gauss by order 15, and keep CG from converging.\n');
const row = table('Bits', 'Order', 'Widest x after Gauss', 'CG on the Hilbert matrix');
for (const bits of [64, 128, 512]) {
  const p = new IntervalArithmetic(bits);
  for (const order of [5, 10, 15, 20]) row(bits, order, short(gaussWidth(p, order)), cgOutcome(p, order));
}
