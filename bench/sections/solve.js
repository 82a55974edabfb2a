import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { loadSparseMatrix } from '../../dist/io/index.js';
import { Random } from '../../dist/numbers/formats/random.js';
import { Arithmetic, solve } from '../../dist/numbers/precision/index.js';
import { log10 } from '../../dist/numbers/precision/operations.js';
import { convectionDiffusion, dense, square } from '../../test/precision/systems.js';
import { DATA, printTable, ratio, timed } from '../measure.js';

export const title = 'Refinement, in CPU seconds';

const wide = new Arithmetic(600);

/** The best CPU seconds of Python's `work()`, where `setup` defines it from the JSON `given`. */
function pythonSeconds(setup, given) {
  const script = `import json, sys, time, timeit
given = json.load(sys.stdin)
${setup}
print(min(timeit.repeat(work, timer=time.process_time, number=1, repeat=3)))`;
  const { status, stdout } = spawnSync('python3', ['-c', script], {
    input: JSON.stringify(given, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value)),
    env: { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' },
  });
  return status === 0 ? Number(stdout) : undefined;
}

const SPSOLVE = `import numpy, scipy.sparse.linalg
a = scipy.sparse.csr_array((given['values'], given['columnIndex'], given['rowStart'])).tocsc()
work = lambda: scipy.sparse.linalg.spsolve(a, numpy.ones(a.shape[0]))`;

const ARB = `import flint
flint.ctx.prec = 128
n = given['shape'][0]
a, b = flint.arb_mat(n, n, given['data']), flint.arb_mat(n, 1, [1] * n)
work = lambda: a.solve(b)`;

function peerRow(name, matrix, options, [peerName, setup], target) {
  const runs = [0, 1, 2].map(() => timed(() => solve(matrix, options).digits));
  const ours = Math.min(...runs.map(([, seconds]) => seconds));
  const peer = pythonSeconds(setup, matrix);
  const compared = peer ? [peer.toFixed(2), ratio(ours, peer)] : ['not installed', ''];
  return [name, runs[0][0], ours.toFixed(2), peerName, ...compared, target];
}

async function publicRow(path, name) {
  const matrix = await loadSparseMatrix(path);
  const [{ x, iterations, digits }, seconds] = timed(() => solve(matrix, { digits: 30 }));
  const reference = solve(matrix, { method: 'gauss', precision: 512 }).x;
  const floor = Math.max(...[...reference].map(log10)) - 30;
  const differences = [...reference].map(
    (value, i) => log10(wide.subtract(value, x.get(i))) - Math.max(log10(value), floor),
  );
  return [
    name,
    matrix.shape[0],
    iterations,
    seconds.toFixed(2),
    digits,
    Math.floor(-Math.max(...differences)),
  ];
}

export async function run() {
  const random = new Random(1);
  const full = dense(square(400, () => 2 * random.fraction() - 1));
  const flow = convectionDiffusion(317, 0.1);
  printTable(
    ['Work', 'Digits', 'Seconds', 'Peer', 'Its seconds', 'Ratio', 'Target'],
    [
      peerRow('Convection-diffusion, order 100,489', flow, { digits: 16 }, ['SciPy `spsolve`', SPSOLVE], 5),
      peerRow('Dense, order 400, verified', full, { digits: 30, verify: true }, ['Arb, 128 bits', ARB], 1),
    ],
  );
  console.log();
  const folder = join(DATA, 'matrices');
  if (!existsSync(folder))
    return console.log('Skipped the public matrices: they are absent (set ACCUMULUS_DATA).');
  const rows = [];
  for (const file of readdirSync(folder).filter((name) => name.endsWith('.mtx')))
    rows.push(await publicRow(join(folder, file), file.replace('.mtx', '')));
  printTable(
    ['`--digits 30`', 'Order', 'Steps', 'Seconds', 'Digits claimed', 'Digits as `gauss` at 512 bits'],
    rows,
  );
}
