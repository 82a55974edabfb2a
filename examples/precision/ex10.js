// Jacobi-preconditioned CG on ex10, from Guthmuller et al., "Xvpfloat: RISC-V ISA Extension for Variable
// Extended Precision Floating Point Computation". Usage: node ex10.js ex10.mtx [BITS...]. It takes minutes.
import { solve } from 'accumulus/precision';
import { matrixArgument, short, table } from './shared.js';

const matrix = await matrixArgument('ex10');
const [order] = matrix.shape;
const sizes = process.argv.length > 3 ? process.argv.slice(3).map(Number) : [256, 384, 512];

console.log(`Published: a residual of 1e-12 within ${5 * order} iterations needs vectors of 384 bits.\n`);
const row = table('Vector bits', 'Iterations', 'True residual', 'Within the limit', 'Published');
for (const bits of sizes) {
  // Vectors have 11 exponent bits, and work is rounded up to whole words of 64 fraction bits.
  const { iterations, residual, converged } = solve(matrix, {
    method: 'pcg',
    precision: 64 * Math.ceil(bits / 64) + 1,
    store: `ieee-e11m${bits - 12}`,
    maxIterations: 10 * order,
  });
  row(
    bits,
    iterations,
    short(residual),
    converged && iterations <= 5 * order ? 'yes' : 'no',
    bits >= 384 ? 'yes' : 'no',
  );
}
