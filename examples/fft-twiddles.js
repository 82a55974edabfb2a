// The twiddle factors of an FFT by the recurrence W ← W·c + W, in fp32: once with the complex-fma unit,
// which rounds each part once, and once with two fma units for each part.
//   node examples/fft-twiddles.js [POINTS...]
import { format } from 'accumulus';
import { model } from 'accumulus/hardware';

const fp32 = format('fp32');
const complexFma = model('complex-fma', { format: 'fp32' });
const fma = model('fma', { format: 'fp32' });

const encode = ([re, im]) => fp32.encode(re) | (fp32.encode(im) << 32n);
const decode = (lanes) => [fp32.decode(BigInt.asUintN(32, lanes)), fp32.decode(lanes >> 32n)];

function fusedStep(w, c) {
  return decode(complexFma({ a: encode(w), b: encode(c), c: encode(w) }).result);
}

function fmaStep([re, im], [cRe, cIm]) {
  const step = (a, b, c) =>
    fp32.decode(fma({ a: fp32.encode(a), b: fp32.encode(b), c: fp32.encode(c) }).result);
  return [step(-im, cIm, step(re, cRe, re)), step(re, cIm, step(im, cRe, im))];
}

/** The largest distance from the true twiddle, rounded to fp32, over half a turn. */
function worstError(points, step) {
  const angle = (-2 * Math.PI) / points;
  const c = [-2 * Math.sin(angle / 2) ** 2, Math.sin(angle)].map(Math.fround);
  let [w, worst] = [[1, 0], 0];
  for (let k = 1; k < points / 2; k++) {
    w = step(w, c);
    const [re, im] = [Math.cos(k * angle), Math.sin(k * angle)].map(Math.fround);
    worst = Math.max(worst, Math.hypot(w[0] - re, w[1] - im));
  }
  return worst;
}

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [2 ** 8, 2 ** 12, 2 ** 16];
if (!sizes.every((points) => Number.isInteger(points) && points >= 4 && points <= 2 ** 24)) {
  console.error('give each size as a whole number of points, from 4 to 16777216');
  process.exit(2);
}
const row = (...cells) => console.log(cells.map((cell) => String(cell).padStart(12)).join(''));
row('points', 'complex-fma', 'fma');
for (const points of sizes)
  row(points, ...[fusedStep, fmaStep].map((step) => worstError(points, step).toExponential(2)));
