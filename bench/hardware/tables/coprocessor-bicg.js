import { loadSparseMatrix } from '../../../dist/io/index.js';
import { solve } from '../../../dist/numbers/precision/index.js';
import { DATA } from '../../measure.js';
import { rowsFor } from '../measure.js';
import { matvec } from '../programs.js';

const BITS = [64, 128, 192, 256, 384, 512];
const MATRICES = ['fs_183_1', 'west0479', 'orsirr_1', 'sherman5'];
/** From here on, the cycles of a multiply-add hardly change. */
const TIMED_ORDER = 256;

export const title = "BiCG's iterations, and its cycles as a multiple of the fewest";
export const header = ['Matrix', ...BITS.map((bits) => `${bits} bits`)];

/** The paper's settings. Infinity where it does not converge. */
function iterationsAt(matrix, bits) {
  const [order] = matrix.shape;
  const { converged, iterations } = solve(matrix, {
    method: 'bicg',
    rhs: new Array(order).fill(1 / Math.sqrt(order)),
    precision: bits + 1,
    store: `ieee-e11m${bits - 12}`,
    tol: 1e-12,
    stop: 'recurrence',
    maxIterations: 5 * order,
  });
  return converged ? iterations : Infinity;
}

export function rows() {
  const perProduct = BITS.map((bits) => matvec(TIMED_ORDER, bits).run().clock.cycles);
  return rowsFor(MATRICES, async (name) => {
    const matrix = await loadSparseMatrix(`${DATA}/matrices/${name}.mtx`);
    const iterations = BITS.map((bits) => iterationsAt(matrix, bits));
    const cycles = iterations.map((count, i) => count * perProduct[i]);
    const cell = (count, i) =>
      count === Infinity ? 'none' : `${count} (${(cycles[i] / Math.min(...cycles)).toFixed(2)})`;
    return [`\`${name}\``, ...iterations.map(cell)];
  });
}
