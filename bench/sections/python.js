import { fileURLToPath } from 'node:url';
import { printTable, python, ratio } from '../measure.js';

export const title = 'The Python package';

const SCRIPT = `import sys; sys.path.insert(0, sys.argv[1])
import math, timeit, numpy as np, accumulus as ac
x = np.random.default_rng(1).uniform(-1, 1, 10**6)
items, few = x.tolist(), x[:10].copy()
assert ac.sum(x) == math.fsum(x)
works = [lambda: ac.sum(x), lambda: math.fsum(x), lambda: math.fsum(items)]
best = np.min([[timeit.timeit(work, number=1) for work in works] for _ in range(30)], axis=0)
print(*best, np.median(timeit.repeat(lambda: ac.sum(few), number=1, repeat=3000)))`;

export function run() {
  const [ours, onArray, onList, few] = python(
    SCRIPT,
    fileURLToPath(new URL('../../python', import.meta.url)),
  );
  printTable(
    ['Work', 'Measured', 'Target'],
    [
      ['`ac.sum` of 10^6 fp64, over `math.fsum` of that array', ratio(ours, onArray), 0.2],
      ['The same, over `math.fsum` of a list', ratio(ours, onList), ''],
      ['`ac.sum` of 10 values, ms', (1000 * few).toFixed(2), 0.3],
    ],
  );
}
