import { expect, test } from 'vitest';
import * as hardware from '../src/hardware.js';
import { Accumulator, dot, format, InputError, intervalSum, matmul, sum } from '../src/index.js';
import { loadSparseMatrix, loadTensor, saveTensor } from '../src/io/index.js';
import { Arithmetic, solve, VectorSpace } from '../src/numbers/precision/index.js';
import * as parallel from '../src/parallel.js';

const one = { data: Float64Array.of(1), shape: [1, 1] };

test.for([
  ['sum', 'saturate', (options) => sum([1], options)],
  ['dot', 'saturate', (options) => dot([1], [1], options)],
  ['Accumulator', 'saturate', (options) => new Accumulator().round(options)],
  ['intervalSum', 'out', (options) => intervalSum([], options)],
  ['matmul', 'transpose', (options) => matmul(one, one, options)],
  ['encode', 'saturate', (options) => format('fp16').encode(1, 'rne', options)],
  ['parallel sum', 'threads', (options) => parallel.sum([1], options)],
  ['parallel dot', 'threads', (options) => parallel.dot([1], [1], options)],
  ['parallel matmul', 'threads', (options) => parallel.matmul(one, one, options)],
  ['loadTensor', 'column', (options) => loadTensor('absent.csv', options)],
  ['loadSparseMatrix', 'column', (options) => loadSparseMatrix('absent.mtx', options)],
  ['saveTensor', 'name', (options) => saveTensor('absent/one.npy', one, options)],
  ['Arithmetic', 'round', (options) => new Arithmetic(64, options)],
  ['VectorSpace', 'exactDot', (options) => new VectorSpace(64, options)],
  ['solve', 'maxIterations', (options) => solve(undefined, options)],
  ['generate', 'folder', (options) => hardware.generate('add', {}, options)],
  ['verify', 'cases', (options) => hardware.verify('absent', options)],
  ['prove', 'timeout', (options) => hardware.prove('absent', options)],
  ['synthesize', 'target', (options) => hardware.synthesize('absent', options)],
])('%s refuses a mistyped option, and offers %s', async ([, offered, call]) => {
  const failure = await (async () => call({ rounding: 'rdn' }))().catch((error) => error);
  expect(failure).toBeInstanceOf(InputError);
  expect(failure.message).toMatch(new RegExp(`^there is no option "rounding"; use .*\\b${offered}\\b`));
  expect(failure.message).not.toMatch(/held|drive|onCase/);
});
