// CG against precision and against bytes stored, from Bocco, "A Variable Precision Hardware Acceleration for
// Scientific Computing". Usage: node cg-precision.js nos1.mtx
import { solve } from 'accumulus/precision';
import { matrixArgument, short, table } from './shared.js';

const matrix = await matrixArgument('nos1');
const rhs = Array.from({ length: matrix.shape[0] }, (_, i) => i + 1);
// The study stops when the recurrence gives r·r < 1e-12.
const study = { method: 'cg', rhs, tol: 1e-6 / Math.hypot(...rhs), stop: 'recurrence' };

console.log('Published: 1 / iterations grows linearly with precision. The counts to match are from MPFR.\n');
const byBits = table('Bits', 'Iterations', 'With MPFR', '1000 / iterations', 'True residual');
for (const [bits, expected] of Object.entries({
  53: 3259,
  64: 2833,
  113: 1691,
  128: 1497,
  256: 851,
  512: 456,
})) {
  const { iterations, residual } = solve(matrix, { ...study, precision: Number(bits) });
  byBits(bits, iterations, expected, (1000 / iterations).toFixed(2), short(residual));
}

console.log('\nPublished: vectors in 8 bytes behave like fp64, and more bytes need fewer iterations.\n');
const byBytes = table('Bytes', 'Memory format', 'Working bits', 'Iterations', 'True residual');
for (const bytes of [8, 12, 16, 24, 32, 48, 64]) {
  // The thesis's choice of environment and working precision for a slot.
  const fss = [1, 2, 3, 4, 5, 6, 7, 8, 9].find((size) => 8 * bytes - 6 - size <= 2 ** size);
  const precision = 64 * (Math.min(7, Math.floor((8 * bytes - 6 - fss) / 64)) + 1) + 1;
  const store = `bmf-e3f${fss}b${bytes}`;
  const { iterations, residual } = solve(matrix, { ...study, precision, store, round: 'rmm' });
  byBytes(bytes, store, precision, iterations, short(residual));
}
