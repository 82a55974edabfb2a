import { InputError } from '../../../base/errors.js';
import { type ExactValue, isZero } from '../../formats/exact-value.js';
import { checkPrecision, checkWhole } from '../arithmetic.js';
import { compare } from '../operations.js';
import { decimalSystem, type Entry, type ExactSystem } from '../refinement/exact-system.js';
import { FP64_BITS, SINGULAR } from '../refinement/inverses.js';
import { problemOf } from '../refinement/problem.js';
import { MOST_PROVED } from '../refinement/proof.js';
import { type Goal, type Outcome, refine } from '../refinement/refine.js';
import { asRows, type CompressedRows, checkMatrix, type DenseMatrix } from '../sparse.js';
import {
  asFp64,
  DEFAULT_DIGITS,
  MOST_DIGITS,
  meansRefine,
  mostIterations,
  mostMemory,
  SOLVE_OPTIONS,
  type SolveOptions,
  sidesOf,
  tolerance,
} from './options.js';
import type { Solution } from './solution.js';
import { checkShape, refuseEmptyLines } from './suitability.js';
import { solveInOnePrecision } from './wide-methods.js';

/** Values that are not fp64 need the option `in: 'decimal'`. */
export type SystemMatrix = CompressedRows<ArrayLike<Entry>> | DenseMatrix<ArrayLike<Entry>>;

/**
 * Solves A x = b from x = 0, in the sense of least squares if A has more rows than columns. Unsuitable input
 * throws; a run that fails returns what it reached.
 */
export function solve(matrix: SystemMatrix, options: SolveOptions = {}): Solution {
  SOLVE_OPTIONS.check(options);
  if (!meansRefine(options)) return solveInOnePrecision(asRows(matrix as CompressedRows), options);
  const started = performance.now();
  const system = exactSystem(matrix, options);
  // To one who asks for a proof, a singular matrix is a failed check and not bad input.
  if (!options.verify) refuseEmptyLines(system.terms);
  const problem = problemOf(system);
  const { digits, tol, verify = false, precision = FP64_BITS, onNote, onProgress } = options;
  const goal = {
    digits: checkWhole(digits ?? DEFAULT_DIGITS, 'the number of digits', 1, MOST_DIGITS),
    tolerance: digits === undefined || tol !== undefined ? tolerance(tol) : undefined,
    bits: checkPrecision(precision),
    mostSteps: mostIterations(options, problem.matrix.order),
    memory: mostMemory(options),
    ...{ verify, onNote, onProgress },
  };
  const outcome = refine(problem, goal);
  const obstacle =
    outcome.obstacle === SINGULAR && problem.helpers > 0
      ? 'the columns are exactly dependent, so more bits will not help'
      : outcome.obstacle;
  const verdict = judge({ ...outcome, obstacle }, goal, digits !== undefined, problem.matrix.order);
  return { ...summary(outcome), ...verdict, seconds: (performance.now() - started) / 1000 };
}

function exactSystem(given: SystemMatrix, options: SolveOptions): ExactSystem {
  const matrix = asRows(given, options.in === 'decimal');
  checkShape(matrix, 'refine');
  const sides = sidesOf(options, matrix.shape[0]);
  if (options.in === 'decimal') return decimalSystem(matrix, sides);
  if (Array.isArray(matrix.values))
    throw new InputError("a matrix needs its values as a Float64Array, or else the option in: 'decimal'");
  checkMatrix(matrix as CompressedRows);
  return { terms: matrix as CompressedRows, sides: sides.map(asFp64) };
}

function summary({ bits, sides, verified }: Outcome): Omit<Solution, 'converged' | 'seconds'> {
  const worst = (values: ExactValue[]): ExactValue => values.reduce((a, b) => (compare(a, b) < 0 ? b : a));
  const { history } = sides.reduce((a, b) => (b.history.length > a.history.length ? b : a));
  const radii = sides.flatMap((side) => side.radii ?? []);
  const absoluteErrors = sides.flatMap((side) => side.absoluteError ?? []);
  return {
    method: 'refine',
    precision: bits,
    x: sides[0].x,
    solutions: sides.map(({ x }) => x),
    ...(radii.length === sides.length && { radii }),
    iterations: history.length - 1,
    residual: worst(sides.map(({ residual }) => residual)),
    error: worst(sides.map(({ error }) => error)),
    digits: sides.reduce((least, { digits }) => Math.min(least, digits), Number.POSITIVE_INFINITY),
    ...(absoluteErrors.length > 0 && { absoluteError: worst(absoluteErrors) }),
    verified: verified && radii.length === sides.length,
    history,
  };
}

/** A run has converged when it has all that was asked for. The default digits are only an aim. */
function judge(
  { sides, verified, obstacle }: Outcome,
  goal: Goal,
  needsDigits: boolean,
  order: number,
): Pick<Solution, 'converged' | 'failure' | 'doubt'> {
  const isProvable = order <= MOST_PROVED;
  const isUnknown = sides.some(({ error }) => error.kind !== 'finite');
  const unproved = `a proof reaches order ${MOST_PROVED}, and this system has ${order}`;
  const doubt = (isUnknown && obstacle) || (goal.verify && !isProvable && unproved);
  const verdict = (failure?: string): ReturnType<typeof judge> => ({
    converged: !failure,
    ...(failure && { failure: obstacle ? `${failure}; ${obstacle}` : failure }),
    ...(doubt && { doubt }),
  });
  if (goal.verify && !verified && (isProvable || (isUnknown && obstacle)))
    return verdict('the matrix could not be proved regular');
  const short = sides.find(
    ({ meetsTolerance, digits, error }) =>
      !meetsTolerance || (needsDigits && digits < goal.digits && !isZero(error)),
  );
  if (!short) return verdict();
  if (short.ending === 'limit') return verdict(`it reached the limit of ${goal.mostSteps} iterations`);
  return verdict(
    short.ending === 'done'
      ? 'rounding errors leave the residual above the tolerance'
      : 'its corrections stop shrinking',
  );
}
