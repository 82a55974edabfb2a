import { InputError } from '../../../base/errors.js';
import { negate } from '../../formats/exact-value.js';
import { ScaledMatrix } from '../factors/scaled-matrix.js';
import { ONE, ZERO } from '../operations.js';
import type { CompressedRows } from '../sparse.js';
import type { Vector } from '../vectors.js';
import { type Accuracy, digitsOf, fromSize, largestOf, UNKNOWN } from './accuracy.js';
import { Equations } from './equations.js';
import { contracts, FP64_BITS, type Inverse, Inverses } from './inverses.js';

/** An estimate should not take much longer than the run that it judges. */
const WORK = { quickWork: 3e9, mostWork: 1e10, wideWork: 1e9 };
/** The estimate is good to about this many bits. */
const BITS = 10;
const MOST_STEPS = 1000;

/** The error of any method's x, found by refining it. `doubt` says why, where it cannot be found. */
export function forwardError(
  terms: CompressedRows,
  b: Float64Array,
  x: Vector,
  memory: number,
): Accuracy & { readonly doubt?: string } {
  try {
    const matrix = new ScaledMatrix(terms);
    const inverses = new Inverses(matrix, { ...WORK, memory });
    for (const inverse of inverses.from(FP64_BITS)) {
      const equations = new Equations(
        matrix,
        x.space.scalars.precision + inverse.bits + matrix.spread + 2 * BITS,
      );
      const accuracy = contracts(equations, inverse) && distance(equations, inverse, b, x);
      if (accuracy) return accuracy;
    }
    return { ...UNKNOWN, doubt: inverses.obstacle };
  } catch (error) {
    // The run itself fitted in memory and in range, and must not be lost.
    if (error instanceof InputError) return { ...UNKNOWN, doubt: error.message };
    throw error;
  }
}

function distance(
  equations: Equations,
  inverse: Inverse,
  b: Float64Array,
  given: Vector,
): Accuracy | undefined {
  const { space, x, d } = equations;
  const { precision } = given.space.scalars;
  const size = (vector: Vector): number => largestOf(equations.sizes(vector));
  equations.start(b);
  const start = space.vector(given);
  space.axpy(ONE, start, x);
  for (let step = 0; step < MOST_STEPS; step++) {
    equations.updateResidual();
    if (!inverse.correct(equations)) return undefined;
    equations.addCorrection();
    const [correction, largest] = [size(d), size(x)];
    const error = size(space.axpy(negate(ONE), start, x, d));
    if (error === Number.NEGATIVE_INFINITY) return { error: ZERO, digits: digitsOf(-error, precision) };
    if (correction < Math.min(Math.max(error, largest - precision - BITS), largest) - BITS)
      return { error: fromSize(error - largest), digits: digitsOf(largest - error, precision) };
  }
  return undefined;
}
