import type { ExactValue } from '../../formats/exact-value.js';
import type { Vector } from '../vectors.js';
import type { Sample } from './monitor.js';
import type { MethodName } from './options.js';

/** What one run of `solve` reached. With several right-hand sides, each figure is the worst of them. */
export interface Solution {
  readonly method: MethodName;
  /** For `refine`, the bits of the factorisation that it ended with. */
  readonly precision: number;
  /** The last iterate, converged or not, for the first right-hand side. */
  readonly x: Vector;
  /** The same for every right-hand side. */
  readonly solutions: readonly Vector[];
  /** With `verify`, how far each component can be from the true one. They are estimates unless `verified`. */
  readonly radii?: readonly Vector[];
  /** For `gauss`, the columns eliminated. */
  readonly iterations: number;
  readonly converged: boolean;
  /** The true ‖b − A x‖ / ‖b‖, which may be too small for a number. */
  readonly residual: ExactValue;
  /** The largest error of a component, over the largest component. Infinite if it is unknown. */
  readonly error: ExactValue;
  /** The significant digits that are right: for `refine` in every component, else in the largest. */
  readonly digits: number;
  /** For components below 10^−30 of the largest, which `digits` does not cover. */
  readonly absoluteError?: ExactValue;
  /** Whether the errors and digits are proven, and not estimated. */
  readonly verified: boolean;
  /** Why the run did not converge. */
  readonly failure?: string;
  /** Why the error is unknown, or is not proven as was asked. */
  readonly doubt?: string;
  readonly history: readonly Sample[];
  readonly seconds: number;
}
