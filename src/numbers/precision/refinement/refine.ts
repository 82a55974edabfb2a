// Iterative refinement with exact residuals: each step adds to x a correction of some 53 bits, less what the
// condition costs, so one factorisation in fp64 gives any number of digits.
import { bitLength } from '../../formats/bits.js';
import { type ExactValue, isZero } from '../../formats/exact-value.js';
import { compare, log10 } from '../operations.js';
import type { Sample } from '../solvers/monitor.js';
import type { Vector } from '../vectors.js';
import { type Accuracy, accuracyOf, largestOf, NEGLIGIBLE_BITS, UNKNOWN } from './accuracy.js';
import { Equations } from './equations.js';
import type { RightHandSide } from './exact-system.js';
import { contracts, FP64_BITS, type Inverse, Inverses } from './inverses.js';
import type { Problem } from './problem.js';
import { type ErrorBounds, MOST_PROVED, prove } from './proof.js';

export interface Goal {
  readonly digits: number;
  readonly tolerance?: ExactValue;
  readonly verify: boolean;
  readonly mostSteps: number;
  /** The bits of the first factorisation. */
  readonly bits: number;
  readonly memory: number;
  readonly onNote?: (text: string) => void;
  readonly onProgress?: (iterations: number, log10Residual: number) => void;
}

/** What one right-hand side reached. */
export interface Refined extends Accuracy {
  readonly x: Vector;
  /** Bounds on the errors, where a verification was asked for: proven if there is a proof, else estimated. */
  readonly radii?: Vector;
  /** For least squares, that of A x = b and not of the augmented system. */
  readonly residual: ExactValue;
  readonly meetsTolerance: boolean;
  readonly history: readonly Sample[];
  readonly ending: 'done' | 'stalled' | 'limit';
}

export interface Outcome {
  readonly bits: number;
  readonly sides: readonly Refined[];
  readonly verified: boolean;
  /** Why no better inverse was to be had, if one was needed. */
  readonly obstacle?: string;
}

/** An inverse, and what is known of it. Without trust, its corrections say nothing of the error. */
interface Attempt {
  readonly inverse: Inverse;
  readonly isTrusted: boolean;
  readonly proof?: ErrorBounds;
}

const WORK = { quickWork: 2e10, mostWork: 1e13, wideWork: 3e9 };
const SPARE_BITS = 24;
/** Corrections have stopped shrinking when so many in a row are no smaller than an earlier one. */
const PATIENCE = 3;

export function refine(problem: Problem, goal: Goal): Outcome {
  const { matrix } = problem;
  const inverses = new Inverses(matrix, { ...WORK, memory: goal.memory }, goal.onNote);
  const needsProof = goal.verify && matrix.order <= MOST_PROVED;
  const equationsFor = ({ bits }: Inverse): Equations =>
    new Equations(matrix, bitsNeeded(problem, goal, bits));
  const run = (attempt: Attempt, equations: Equations): Outcome => ({
    bits: attempt.inverse.bits,
    sides: problem.sides.map((side) => new Refinement(equations, problem.helpers, attempt, goal).run(side)),
    verified: attempt.proof !== undefined,
  });

  let best: Attempt | undefined;
  for (const inverse of inverses.from(goal.bits)) {
    const equations = equationsFor(inverse);
    const isTrusted = contracts(equations, inverse);
    const proof = isTrusted && needsProof ? prove(matrix, inverse.bits, goal.memory) : undefined;
    if (isTrusted || !best) best = { inverse, isTrusted, proof };
    if (!isTrusted || (needsProof && !proof)) continue;
    const outcome = run(best, equations);
    if (outcome.sides.every(({ ending }) => ending !== 'stalled')) return outcome;
  }
  best ??= { inverse: { bits: goal.bits, correct: () => false }, isTrusted: false };
  return { ...run(best, equationsFor(best.inverse)), obstacle: inverses.obstacle };
}

/** The length of x: enough for the goal in its smallest component, after the condition has had its share. */
function bitsNeeded(
  { matrix, sides, helpers }: Problem,
  { digits, tolerance }: Goal,
  factorBits: number,
): number {
  const forResidual = tolerance && !isZero(tolerance) ? -log10(tolerance) * Math.log2(10) : 0;
  const forDigits = digits * Math.log2(10) + (helpers > 0 ? 2 : 1) * NEGLIGIBLE_BITS;
  let bits = Math.max(forResidual, forDigits) + Math.max(factorBits, FP64_BITS) + matrix.spread + SPARE_BITS;
  for (const side of sides) {
    if (side instanceof Float64Array) continue;
    for (const { significand } of side) bits = Math.max(bits, bitLength(significand));
  }
  return bits;
}

/** One right-hand side with one inverse. */
class Refinement {
  constructor(
    private readonly equations: Equations,
    private readonly helpers: number,
    private readonly attempt: Attempt,
    private readonly goal: Goal,
  ) {}

  run(side: RightHandSide): Refined {
    const { equations, goal } = this;
    const { inverse, isTrusted } = this.attempt;
    const history: Sample[] = [];
    equations.start(side);
    for (let step = 0, least = Number.POSITIVE_INFINITY, leastAt = 0; ; step++) {
      equations.updateResidual();
      const residual = equations.relativeResidual();
      history.push({ iteration: step, log10Residual: log10(residual) });
      if (step > 0) goal.onProgress?.(step, log10(residual));
      const isCorrected = inverse.correct(equations);
      const accuracy = isTrusted && isCorrected ? this.accuracy() : UNKNOWN;
      const meetsTolerance = !goal.tolerance || compare(residual, goal.tolerance) <= 0;
      const size = equations.scaled(equations.d, equations.matrix.shifts.columns, -1).exponent;
      if (size < least) [least, leastAt] = [size, step];

      const hasDigits = accuracy.digits >= goal.digits || isZero(accuracy.error);
      const isStuck = !isCorrected || step - leastAt >= PATIENCE;
      // No number of bits need reach a tolerance of zero.
      const isFutile = isStuck && hasDigits && goal.tolerance !== undefined && isZero(goal.tolerance);
      const isDone = isFutile || (meetsTolerance && (isTrusted ? hasDigits : goal.tolerance !== undefined));
      if (isDone || isStuck || step === goal.mostSteps) {
        const ending = isDone ? 'done' : isStuck ? 'stalled' : 'limit';
        const radii = goal.verify && accuracy !== UNKNOWN ? this.radii() : undefined;
        const x = equations.space.clone(equations.x.subarray(this.helpers));
        return {
          ...accuracy,
          x,
          radii,
          residual: this.helpers ? this.misfit() : residual,
          meetsTolerance,
          history,
          ending,
        };
      }
      equations.addCorrection();
    }
  }

  private accuracy(): Accuracy {
    const { equations, helpers } = this;
    const all = equations.sizes(equations.x);
    const sizes = all.subarray(helpers);
    const { values, exponent, shifts } = this.errors();
    const errors = values.map((value, i) => Math.log2(value) + exponent + shifts[i]);
    return accuracyOf(
      sizes,
      errors,
      Math.max(largestOf(sizes), this.leastScale(all)),
      equations.space.scalars.precision,
    );
  }

  /** A least-squares solution can be zero when its residual is not. It is then measured against that. */
  private leastScale(sizes: Float64Array): number {
    const { helpers, equations } = this;
    const { columns } = equations.matrix.shifts;
    const least = columns.subarray(helpers).reduce((a, b) => Math.min(a, b));
    return largestOf(sizes.subarray(0, helpers)) + columns[0] + least - NEGLIGIBLE_BITS;
  }

  /** Component i of the answer is off by values[i] × 2^(exponent + shifts[i]) at most. */
  private errors(): { values: Float64Array; exponent: number; shifts: Int32Array } {
    const { equations, helpers } = this;
    const { proof } = this.attempt;
    const { rows, columns } = equations.matrix.shifts;
    if (proof) {
      const exponent = proof.exponent + equations.scaled(equations.r, rows, 1).exponent;
      return { values: proof.values.subarray(helpers), exponent, shifts: columns.subarray(helpers) };
    }
    // The next correction is the error, but for the share that the step will leave.
    const size = largestOf(equations.sizes(equations.d.subarray(helpers))) + 1;
    const length = columns.length - helpers;
    const values = new Float64Array(length).fill(Number.isFinite(size) ? 2 ** (size - Math.ceil(size)) : 0);
    return { values, exponent: Math.ceil(size), shifts: new Int32Array(length) };
  }

  private radii(): Vector {
    const errors = this.errors();
    const radii = this.equations.space.vector(errors.values.length);
    this.equations.setScaled(radii, errors, errors.shifts);
    return radii;
  }

  /** ‖b − A x‖ / ‖b‖ for least squares: the residual of the first rows, once their own unknowns are zero. */
  private misfit(): ExactValue {
    const { equations, helpers } = this;
    equations.space.heap.clear(equations.x.address, helpers);
    equations.updateResidual();
    return equations.relativeResidual(helpers);
  }
}
