// Gauss on the Hilbert matrix, from Bocco, "A Variable Precision Hardware Acceleration for Scientific Computing".
import { Arithmetic, solve } from 'accumulus/precision';
import { denseMatrix, table } from './shared.js';

const ORDER = 150;
const matrix = denseMatrix(ORDER, (i, j) => 1 / (i + j + 1));
// The thesis draws b from (0, 1) and does not print it.
const rhs = Array.from({ length: ORDER }, (_, i) => (((37 * i + 11) % 128) + 0.5) / 128);
const fp64 = new Arithmetic(53);

function log10Residual(precision, pivot) {
  const { residual } = solve(matrix, { method: 'gauss', rhs, precision, pivot });
  return Math.log10(fp64.toNumber(residual) * Math.hypot(...rhs)).toFixed(1);
}

console.log(
  `log10 of ‖Ax − b‖ for the Hilbert matrix of order ${ORDER}. The thesis pivots on the smallest entry.\n`,
);
const row = table('Bits', 'Smallest pivot', 'Largest pivot', 'Published');
for (const bits of [53, 128, 256, 512]) {
  row(
    bits,
    log10Residual(bits, 'smallest'),
    log10Residual(bits, 'largest'),
    bits === 512 ? 'about -130' : '',
  );
}
