import type { Solution } from '../numbers/precision/solvers/solve.js';
import { toText } from '../numbers/precision/text.js';

/** A run without its solution, so that its vectors can be freed before the next. */
export type Run = Omit<Solution, 'x'>;

/** What one `solve` command found. */
export interface Study {
  /** The system and the settings, in a sentence. */
  readonly job: string;
  readonly log10Tolerance: number;
  readonly runs: readonly Run[];
}

export const HEADINGS = ['Bits', 'Iterations', 'Seconds', 'True residual', 'Converged'];

export function residualText({ residual }: Run): string {
  return toText(residual, 3, 'rup').replace(/^0\.000\d+$/, (small) => Number(small).toExponential());
}

export function tableRow(run: Run): (string | number)[] {
  return [
    run.precision,
    run.iterations,
    run.seconds.toFixed(2),
    residualText(run),
    run.converged ? 'yes' : 'no',
  ];
}

export function failures(runs: readonly Run[]): string[] {
  return runs.flatMap(({ method, precision, failure }) =>
    failure ? [`${method} did not converge at ${precision} bits: ${failure}`] : [],
  );
}
