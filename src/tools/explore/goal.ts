import { type Errors, lossOf, sqnrOf } from './errors.js';

/** What a design must reach, on every layer. Each bound that is set counts. */
export interface Goal {
  readonly maxUlp: number | null;
  /** The least ratio of signal to noise, in dB, against the unquantised data. */
  readonly minSqnr?: number;
  /** The most dB by which that may fall below the ratio that quantisation alone gives. */
  readonly maxLoss?: number;
}

/** How far some errors are from the goal: 0 or less where they meet it. It ranks the designs that do not. */
export function shortfall(errors: Errors, goal: Goal): number {
  if (errors.layers) return Math.max(...errors.layers.map((layer) => shortfall(layer, goal)));
  const { maxUlp, minSqnr, maxLoss } = goal;
  return Math.max(
    maxUlp === null ? Number.NEGATIVE_INFINITY : errors.worstUlp - maxUlp,
    minSqnr === undefined ? Number.NEGATIVE_INFINITY : minSqnr - sqnrOf(errors),
    maxLoss === undefined ? Number.NEGATIVE_INFINITY : lossOf(errors) - maxLoss,
  );
}

export const meets = (errors: Errors, goal: Goal): boolean => shortfall(errors, goal) <= 0;

/** On this many results a ratio is known to a few percent of its noise. */
const TELLING = 2 ** 14;

/** Whether more results could hardly save a design: they cannot undo an error, nor a loss well beyond the goal. */
export function isLost(
  errors: Errors,
  { maxUlp, minSqnr = 0, maxLoss = Number.POSITIVE_INFINITY }: Goal,
): boolean {
  if (maxUlp !== null && errors.worstUlp > maxUlp) return true;
  return (
    errors.checked >= TELLING &&
    (lossOf(errors) > 1.25 * maxLoss + 0.01 || (minSqnr > 0 && sqnrOf(errors) < minSqnr - 1))
  );
}

export const judgesByRatio = ({ minSqnr, maxLoss }: Goal): boolean => (minSqnr ?? maxLoss) !== undefined;

/** This far below the level of quantisation, or of a usable signal where nothing is quantised, a design is of no use. */
const USELESS_LOSS = 10;
const USABLE_RATIO = 40;

export function isUseless(errors: Errors, goal: Goal): boolean {
  return (
    !meets(errors, goal) && lossOf(errors) > USELESS_LOSS && sqnrOf(errors) < USABLE_RATIO - USELESS_LOSS
  );
}

/** "within 2 ulp", "of 30 dB or more". */
export function goalInWords({ maxUlp, minSqnr, maxLoss }: Goal): string {
  return [
    ...(maxUlp === null ? [] : [`within ${maxUlp} ulp`]),
    ...(minSqnr === undefined ? [] : [`at ${minSqnr} dB or more`]),
    ...(maxLoss === undefined ? [] : [`within ${maxLoss} dB of quantisation alone`]),
  ].join(' and ');
}
