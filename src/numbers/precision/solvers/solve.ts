import { InputError, quote } from '../../../base/errors.js';
import { OptionNames } from '../../../base/option-names.js';
import type { ExactValue } from '../../formats/exact-value.js';
import type { Format } from '../../formats/format.js';
import { Arithmetic, checkPrecision, checkWhole, type Real } from '../arithmetic.js';
import { OutOfRange } from '../kernel.js';
import { codec } from '../memory/names.js';
import { signOf } from '../operations.js';
import type { CompressedRows } from '../sparse.js';
import { VECTOR_OPTIONS, type Vector, type VectorOptions, VectorSpace } from '../vectors.js';
import { gauss, type Pivot } from './gauss.js';
import { bicg, cg, jacobi, pcg } from './iterative.js';
import { Monitor, type Sample, type Stop } from './monitor.js';
import { isSingular } from './singular.js';
import { type MethodName, suitableMethod } from './suitability.js';
import { Breakdown, System } from './system.js';

export const DEFAULT_PRECISION = 128;
export const DEFAULT_TOLERANCE = '1e-12';

/** The method, the precision and when to stop. */
export interface SolveOptions extends VectorOptions {
  /** Default: ones. */
  readonly rhs?: ArrayLike<number>;
  /** Default: `cg` for a symmetric matrix with a positive diagonal, else `gauss` to order 500, else `bicg`. */
  readonly method?: MethodName;
  /** Significant bits. Default: 128. */
  readonly precision?: number;
  /** The relative residual to reach. Default: 1e-12. */
  readonly tol?: Real;
  /** Default: 20 times the order, and at least 10,000. */
  readonly maxIterations?: number;
  /** A memory format that every vector is rounded to when it is written. */
  readonly store?: string | Format;
  /** `recurrence` stops on the method's own residual, as textbooks do. `converged` still tests the true one. */
  readonly stop?: Stop;
  /** For `gauss`. Default: `largest`. */
  readonly pivot?: Pivot;
  /** Called after each iteration with log10 of the method's own residual, or after each column of `gauss`. */
  readonly onProgress?: (iterations: number, log10Residual?: number) => void;
}

export const SOLVE_OPTIONS = new OptionNames<SolveOptions>({
  ...VECTOR_OPTIONS.keys,
  rhs: true,
  method: true,
  precision: true,
  tol: true,
  maxIterations: true,
  store: true,
  stop: true,
  pivot: true,
  onProgress: true,
});

/** What one run of `solve` reached. */
export interface Solution {
  readonly method: MethodName;
  readonly precision: number;
  /** The last iterate, converged or not. */
  readonly x: Vector;
  /** For `gauss`, the columns eliminated. */
  readonly iterations: number;
  readonly converged: boolean;
  /** The true ‖b − A x‖ / ‖b‖, which may be too small for a number. */
  readonly residual: ExactValue;
  /** Why the run did not converge. */
  readonly failure?: string;
  readonly history: readonly Sample[];
  readonly seconds: number;
}

/** Solves A x = b from x = 0. Unsuitable input throws; a run that fails returns what it reached. */
export function solve(matrix: CompressedRows, options: SolveOptions = {}): Solution {
  SOLVE_OPTIONS.check(options);
  const started = performance.now();
  const precision = checkPrecision(options.precision ?? DEFAULT_PRECISION);
  const method = suitableMethod(matrix, precision, options.method);
  const [order] = matrix.shape;
  const limit = checkWhole(
    options.maxIterations ?? Math.max(10_000, 20 * order),
    'the most iterations',
    0,
    Number.MAX_SAFE_INTEGER,
  );
  const pivot = choice('pivot', options.pivot, ['largest', 'smallest']);
  const format = options.store === undefined ? undefined : codec(options.store);
  const system = new System(
    new VectorSpace(precision, VECTOR_OPTIONS.pick(options)),
    matrix,
    rightHandSide(options.rhs, order),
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
  const seconds = (performance.now() - started) / 1000;
  const solution = { method, precision, x: system.x, iterations, converged, residual, history, seconds };
  if (converged) return solution;
  const cause = isSingular(matrix)
    ? 'the matrix is exactly singular, so more bits will not help'
    : system.doubt;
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

/** The first choice is the default. */
function choice<T extends string>(option: string, given: T | undefined, choices: readonly T[]): T {
  if (given === undefined || choices.includes(given)) return given ?? choices[0];
  throw new InputError(`${option} must be ${choices.join(' or ')}, not ${quote(String(given))}`);
}

function tolerance(given: Real = DEFAULT_TOLERANCE): ExactValue {
  const value = new Arithmetic(53).from(given);
  if (value.kind === 'finite' && signOf(value) >= 0) return value;
  throw new InputError('the tolerance must be a finite number, 0 or more');
}

function rightHandSide(given: ArrayLike<number> | undefined, order: number): Float64Array {
  if (given === undefined) return new Float64Array(order).fill(1);
  if (given.length !== order) {
    throw new InputError(`the right-hand side has ${given.length} values, and the matrix has ${order} rows`);
  }
  const rhs = Float64Array.from(given);
  const bad = rhs.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0)
    throw new InputError(`value ${bad + 1} of the right-hand side is ${given[bad]}, which is not finite`);
  return rhs;
}
