import { type ExactValue, isZero } from '../../formats/exact-value.js';
import { compare, log10, ONE } from '../operations.js';
import type { System } from './system.js';

/** A point of the convergence curve: log10 of the true relative residual. */
export interface Sample {
  readonly iteration: number;
  readonly log10Residual: number;
}

/** The residual that must meet the tolerance for a run to stop. */
export type Stop = 'true' | 'recurrence';

/** Once a method's own residual is this many decades below the true one, further steps change nothing. */
const STALL_DECADES = 3;
const DIVERGED_DECADES = 100;
/** A sample costs half an iteration, so they thin out to this many for each doubling. */
const SAMPLES_PER_DOUBLING = 12;

/** Follows an iteration, checks its own residual against the true one, and says when to stop. */
export class Monitor {
  readonly history: Sample[] = [];
  residual: ExactValue = ONE;
  private readonly goal: ExactValue;
  private readonly start: number;
  private nextSample = 1;
  private sampledEstimate = 0;

  constructor(
    private readonly system: System,
    private readonly tolerance: ExactValue,
    private readonly stop: Stop,
  ) {
    this.goal = system.squareAt(tolerance);
    this.start = log10(system.squareAt(ONE));
    this.sample(0);
  }

  get converged(): boolean {
    return compare(this.residual, this.tolerance) <= 0;
  }

  /** log10 of the relative residual, if r·r is this. */
  estimate(square: ExactValue): number {
    return (log10(square) - this.start) / 2;
  }

  sample(iteration: number): void {
    this.residual = this.system.trueResidual();
    if (this.history.at(-1)?.iteration === iteration) this.history.pop();
    this.history.push({ iteration, log10Residual: log10(this.residual) });
    this.nextSample = Math.ceil(iteration * 2 ** (1 / SAMPLES_PER_DOUBLING));
  }

  /** Why to stop after an iteration whose own r·r is `square`, if there is a reason. */
  reasonToStop(iteration: number, square: ExactValue): string | undefined {
    const claimed = compare(square, this.goal) <= 0;
    const estimate = this.estimate(square);
    if (estimate > DIVERGED_DECADES) return 'it diverges';
    if (!claimed && iteration < this.nextSample && estimate > this.sampledEstimate - 1) return undefined;
    this.sample(iteration);
    this.sampledEstimate = estimate;
    if (this.stop === 'recurrence') return claimed ? 'only its own residual meets the tolerance' : undefined;
    if (this.converged) return 'it converged';
    const stalled = isZero(square) || estimate < log10(this.residual) - STALL_DECADES;
    return stalled ? 'it stalls, as rounding errors keep the true residual from falling further' : undefined;
  }
}
