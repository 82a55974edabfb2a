import { runTensorProgram } from '../../../dist/machines/tensor/assembler/run.js';
import { mapKernel } from '../../../dist/machines/tensor/kernels/index.js';
import { MODES } from '../../../dist/machines/tensor/modes.js';

export const title = 'Cycles on the 4×4 tensor array, and mean utilisation';
export const header = ['Kernel', 'Sizes', ...MODES.map(({ width }) => `${width} bits`)];

const GEOMETRY = { rows: 4, columns: 4, bankWords: 1024 };
const JOBS = {
  dot: [4096],
  outer: [64, 64],
  matmul: [64, 64, 64],
  gemm: [64, 64, 48],
  convolution: [34, 66],
  covariance: [64, 32],
  gradient: [128, 16],
};

/** No cycle depends on the data. */
function cell(name, sizes, mode) {
  const program = mapKernel(name, sizes, GEOMETRY, mode);
  const zeros = program.tensors.map(({ name, shape }) => [name, new Array(shape[0] * shape[1]).fill(0n)]);
  const { cycles, utilisation } = runTensorProgram(program, new Map(zeros));
  const shares = utilisation.flat();
  const mean = shares.reduce((a, b) => a + b) / shares.length;
  return `${cycles.toLocaleString('en-US')} (${Math.round(100 * mean)}%)`;
}

export const rows = () =>
  Object.entries(JOBS).map(([name, sizes]) => [
    `\`${name}\``,
    sizes.join(', '),
    ...MODES.map((mode) => cell(name, sizes, mode)),
  ]);
