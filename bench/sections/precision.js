import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { loadSparseMatrix } from '../../dist/io/index.js';
import { Random } from '../../dist/numbers/formats/random.js';
import { solve, VectorSpace } from '../../dist/numbers/precision/index.js';
import { bestTimes, DATA, printTable, ratio, timed } from '../measure.js';
import { mpfrCg, mpfrDots } from '../mpfr.js';

export const title = "Variable precision on one thread, as multiples of gmp-wasm's MPFR";

const PRECISIONS = [128, 256, 512];
const TERMS = 1000;
const TOL = 1e-12;

export function dotRow(bits) {
  const random = new Random(bits);
  const text = () => `${random.pick(['', '-'])}${random.fraction().toFixed(15)}${random.bits(bits)}`;
  const [xs, ys] = [0, 1].map(() => Array.from({ length: TERMS }, text));
  const ours = [true, false].map((exactDot) => {
    const space = new VectorSpace(bits, { exactDot });
    const [x, y] = [space.vector(xs), space.vector(ys)];
    return () => space.dot(x, y);
  });
  const [exact, rounded, ...peers] = bestTimes([...ours, ...mpfrDots(bits, xs, ys)]);
  const peer = Math.min(...peers);
  return [bits, ((1e6 * peer) / TERMS).toFixed(0), ratio(exact, peer), 0.5, ratio(rounded, peer)];
}

export function solveRow(matrix, precision) {
  const [iterations, peer] = timed(() => mpfrCg(matrix, precision, TOL));
  const ours = [false, true].map((exactDot) => {
    const [run, seconds] = timed(() => solve(matrix, { precision, tol: TOL, exactDot }));
    return `${ratio(seconds, peer)} (${run.iterations})`;
  });
  return [precision, `${peer.toFixed(2)} (${iterations})`, ...ours];
}

/** The second difference: three entries a row. */
function tridiagonal(order) {
  const rowStart = Uint32Array.from({ length: order + 1 }, (_, i) =>
    Math.max(0, Math.min(3 * i - 1, 3 * order - 2)),
  );
  const columnIndex = Uint32Array.from(
    { length: 3 * order - 2 },
    (_, k) => Math.floor((k + 1) / 3) + ((k + 1) % 3) - 1,
  );
  return {
    shape: [order, order],
    rowStart,
    columnIndex,
    values: Float64Array.from(columnIndex, (_, k) => (k % 3 ? -1 : 2)),
  };
}

function scalingRow(order) {
  const random = new Random(order);
  const rhs = Float64Array.from({ length: order }, () => random.fraction());
  const clock = [];
  const onProgress = () => clock.push(process.cpuUsage().user / 1000);
  const { x } = solve(tridiagonal(order), { rhs, precision: 256, maxIterations: 4, onProgress });
  const fastest = Math.min(...clock.slice(1).map((now, i) => now - clock[i]));
  return [order, 3 * order - 2, fastest.toFixed(0), (x.space.heap.used / 1e6).toFixed(0)];
}

export async function run() {
  printTable(
    ['Bits', 'MPFR, ns a term', '`exactDot`', 'Target', 'Every operation rounded'],
    PRECISIONS.map(dotRow),
  );
  console.log();
  const path = join(DATA, 'matrices/1138_bus.mtx');
  if (existsSync(path)) {
    const matrix = await loadSparseMatrix(path);
    printTable(
      ['CG on 1138_bus, bits', 'MPFR, s (iterations)', 'Every operation rounded', '`exactDot`'],
      PRECISIONS.map((bits) => solveRow(matrix, bits)),
    );
  } else console.log('Skipped CG on 1138_bus: the matrix is absent (set ACCUMULUS_DATA).');
  console.log();
  printTable(
    ['CG at 256 bits, unknowns', 'Entries', 'ms an iteration', 'Memory, MB'],
    [1e5, 1e6].map(scalingRow),
  );
}
