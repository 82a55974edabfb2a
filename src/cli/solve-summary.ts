import { type ExactValue, isZero } from '../numbers/formats/exact-value.js';
import { Arithmetic } from '../numbers/precision/arithmetic.js';
import { NEGLIGIBLE_DECADES } from '../numbers/precision/refinement/accuracy.js';
import type { Solution } from '../numbers/precision/solvers/solution.js';
import { toText } from '../numbers/precision/text.js';

/** A run without its solution, so that its vectors can be freed before the next. */
export type Run = Omit<Solution, 'x' | 'solutions' | 'radii'>;

/** What one `solve` command found. */
export interface Study {
  /** The system and the settings, in a sentence. */
  readonly job: string;
  /** −∞ where there is none. */
  readonly log10Tolerance: number;
  readonly runs: readonly Run[];
}

export const HEADINGS = ['Bits', 'Iterations', 'Seconds', 'True residual', 'Converged', 'Error', 'Digits'];

const fp64 = new Arithmetic(53);

function shortText(value: ExactValue): string {
  return toText(value, 3, 'rup').replace(/^0\.000\d+$/, (small) => Number(small).toExponential());
}

const isKnown = ({ error }: Run): boolean => error.kind === 'finite';

function digitsText(run: Run): string {
  if (run.digits === 0 && !isZero(run.error)) return isKnown(run) ? 'none' : 'unknown';
  return `${isZero(run.error) ? 'all' : run.digits}, ${run.verified ? 'proven' : 'estimated'}`;
}

export function tableRow(run: Run): (string | number)[] {
  return [
    run.precision,
    run.iterations,
    run.seconds.toFixed(2),
    shortText(run.residual),
    run.converged ? 'yes' : 'no',
    isKnown(run) ? shortText(run.error) : '-',
    digitsText(run),
  ];
}

/** What the table's figures leave unsaid of the answer. */
export function cautions(runs: readonly Run[]): string[] {
  return runs.flatMap((run) => {
    const { precision, digits, error, absoluteError, doubt, failure } = run;
    const at = runs.length > 1 ? `At ${precision} bits, ` : '';
    const sentence = (text: string): string => `${at}${at ? text : text[0].toUpperCase() + text.slice(1)}.`;
    const cause = doubt && !failure?.includes(doubt) ? `: ${doubt}` : '';
    if (!isKnown(run)) return sentence(`the error is unknown, so no digit can be trusted${cause}`);
    if (digits === 0 && !isZero(error))
      return sentence(`no digit can be trusted${run.converged ? ', though the residual is small' : ''}`);
    const small = `components below 1e-${NEGLIGIBLE_DECADES} of the largest are right to`;
    return [
      ...(absoluteError ? [`${small} ±${shortText(absoluteError)}`] : []),
      ...(doubt ? [`the digits are estimated, not proven${cause}`] : []),
    ].map(sentence);
  });
}

export function failures(runs: readonly Run[]): string[] {
  return runs.flatMap(({ method, precision, failure }) =>
    failure ? [`${method} did not converge at ${precision} bits: ${failure}`] : [],
  );
}

export function jsonOf(run: Run): object {
  const { precision, iterations, converged, seconds, digits, verified, absoluteError, failure } = run;
  const [residual, error] = [run.residual, run.error].map((value) =>
    Math.min(fp64.toNumber(value), Number.MAX_VALUE),
  );
  const warning = digits === 0 || run.doubt ? cautions([run]).join(' ') : '';
  return {
    ...{ precision, iterations, converged, residual, residualText: shortText(run.residual), seconds },
    ...(isKnown(run) ? { error, errorText: shortText(run.error) } : { error: null, errorText: null }),
    ...{ digits, verified, absoluteError: absoluteError && shortText(absoluteError) },
    ...{ warning: warning || undefined, failure },
  };
}
