import { InputError } from '../../../base/errors.js';
import type { ExactValue } from '../../formats/exact-value.js';
import { checkPrecision } from '../arithmetic.js';
import { OutOfRange } from '../kernel.js';
import { codec } from '../memory/names.js';
import { forwardError } from '../refinement/forward-error.js';
import { SINGULAR } from '../refinement/inverses.js';
import type { CompressedRows } from '../sparse.js';
import { VECTOR_OPTIONS, VectorSpace } from '../vectors.js';
import { gauss } from './gauss.js';
import { bicg, cg, jacobi, pcg } from './iterative.js';
import { Monitor } from './monitor.js';
import {
  asFp64,
  choice,
  DEFAULT_PRECISION,
  mostIterations,
  mostMemory,
  type SolveOptions,
  sidesOf,
  tolerance,
  type WideMethod,
} from './options.js';
import type { Solution } from './solution.js';
import { suitableMethod } from './suitability.js';
import { Breakdown, System } from './system.js';

/** Runs one of the papers' methods, and then estimates its error. */
export function solveInOnePrecision(matrix: CompressedRows, options: SolveOptions): Solution {
  const started = performance.now();
  const precision = checkPrecision(options.precision ?? DEFAULT_PRECISION);
  const method = suitableMethod(matrix, precision, options.method as WideMethod | undefined);
  const [order] = matrix.shape;
  const [limit, memory] = [mostIterations(options, order), mostMemory(options)];
  const pivot = choice('pivot', options.pivot, ['largest', 'smallest']);
  const format = options.store === undefined ? undefined : codec(options.store);
  const sides = sidesOf(options, order);
  if (sides.length > 1)
    throw new InputError(`several right-hand sides need the method refine, not ${method}`);
  const system = new System(
    new VectorSpace(precision, VECTOR_OPTIONS.pick(options)),
    matrix,
    asFp64(sides[0]),
    format,
  );
  const monitor = new Monitor(
    system,
    tolerance(options.tol),
    choice('stop', options.stop, ['true', 'recurrence']),
  );

  const steps = method === 'gauss' ? gauss(system, pivot) : { cg, pcg, bicg, jacobi }[method](system);
  const { iterations, ending } = iterate(
    steps,
    monitor,
    method === 'gauss' ? Number.POSITIVE_INFINITY : limit,
    options,
  );
  monitor.sample(iterations);
  const { converged, residual, history } = monitor;
  const { x } = system;
  const seconds = (performance.now() - started) / 1000;
  const accuracy = forwardError(matrix, system.rhs, x, memory);
  const run = { method, precision, x, solutions: [x], iterations, converged, residual, history, seconds };
  const solution = { ...run, ...accuracy, verified: false };
  if (converged) return solution;
  const cause = accuracy.doubt === SINGULAR ? SINGULAR : system.doubt;
  return { ...solution, failure: cause ? `${ending}; ${cause}` : ending };
}

/** `ending` explains the end of a run, should it turn out not to have converged. */
function iterate(
  steps: Iterator<ExactValue | undefined, void>,
  monitor: Monitor,
  limit: number,
  { onProgress }: SolveOptions,
): { iterations: number; ending: string } {
  let iterations = 0;
  try {
    while (iterations < limit && !(iterations === 0 && monitor.converged)) {
      const { done, value: square } = steps.next();
      if (done) return { iterations, ending: 'rounding errors leave the residual above the tolerance' };
      iterations++;
      onProgress?.(iterations, square && monitor.estimate(square));
      const ending = square && monitor.reasonToStop(iterations, square);
      if (ending) return { iterations, ending };
    }
    return { iterations, ending: `it reached the limit of ${limit} iterations` };
  } catch (error) {
    if (error instanceof Breakdown || error instanceof OutOfRange)
      return { iterations, ending: error.message };
    throw error;
  }
}
