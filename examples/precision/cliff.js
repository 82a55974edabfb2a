// CG on a spectrum with a cliff, from Guthmuller et al., "Xvpfloat: RISC-V ISA Extension for Variable Extended
// Precision Floating Point Computation". Usage: node cliff.js [ORDER]
import { solve } from 'accumulus/precision';
import { denseMatrix, seededUniform, short, table } from './shared.js';

const order = Number(process.argv[2] ?? 503);
const uniform = seededUniform(1);

// The paper gives the slopes 0.1, 10 and 0.1 but no breakpoints. Here they are decades for each unit of a
// position from 0 to 1, and the cliff is the middle 40%.
function eigenvalue(i) {
  const position = i / (order - 1);
  const onCliff = Math.min(Math.max(position - 0.3, 0), 0.4);
  return 10 ** -(0.1 * (position - onCliff) + 10 * onCliff);
}

/** H A H for a random reflection H, which keeps A symmetric and keeps its eigenvalues. */
function reflected(a) {
  const direction = a.map(() => uniform() - 0.5);
  const norm = Math.hypot(...direction);
  const v = direction.map((value) => value / norm);
  const timesV = (row) => row.reduce((sum, value, j) => sum + value * v[j], 0);
  const av = a.map(timesV);
  const vav = timesV(av);
  const w = av.map((value, i) => 2 * (value - vav * v[i]));
  return a.map((row, i) => row.map((value, j) => value - (v[i] * w[j] + w[i] * v[j])));
}

let a = Array.from({ length: order }, (_, i) =>
  Array.from({ length: order }, (_, j) => (i === j ? eigenvalue(i) : 0)),
);
for (let i = 0; i < 8; i++) a = reflected(a);
const matrix = denseMatrix(order, (i, j) => a[i][j]);

console.log('Published: up to 79% fewer iterations at 128 bits than in fp64, and no gain beyond.\n');
const row = table('Bits', 'Iterations', 'Fewer than fp64', 'True residual');
let baseline;
for (const precision of [53, 128, 256, 512]) {
  const { iterations, residual } = solve(matrix, { method: 'cg', precision, stop: 'recurrence' });
  baseline ??= iterations;
  row(precision, iterations, `${Math.round(100 * (1 - iterations / baseline))}%`, short(residual));
}
