import { bitLength } from '../../numbers/formats/bits.js';
import type { ExactValue } from '../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import type { Workload } from './workload.js';

/** How far some results lie from their references. */
export interface Errors {
  readonly checked: number;
  readonly worstUlp: number;
  /** Entry 0 counts the correct results, and entry k those from 2^(k−1) to below 2^k steps away. */
  readonly histogram: readonly number[];
  /** Sums of squares: of the unquantised results, of the errors against them, and of quantisation's own errors. */
  readonly energies?: readonly [signal: number, noise: number, floor: number];
  /** Each layer's own, where there are several. */
  readonly layers?: readonly Errors[];
}

/** Steps between a value and a reference. A NaN on one side only is as far as the format is wide. */
export function ulpsApart(format: ScalarFormat, value: ExactValue, reference: bigint): bigint {
  const [isLost, wantsNaN] = [value, format.value(reference)].map(({ kind }) => kind === 'nan');
  if (isLost || wantsNaN) return isLost === wantsNaN ? 0n : 1n << BigInt(format.width);
  const steps = format.ordinal(format.round(value).code) - format.ordinal(reference);
  return steps < 0n ? -steps : steps;
}

/** Stands for a lost result, and keeps sums of squares finite. */
const LOUDEST = 1e290;

/** Measures `compute` on a workload's results `from` up to but without `to`. */
export function measure(
  workload: Workload,
  from: number,
  to: number,
  compute: (result: number) => ExactValue,
): Errors {
  const counts: number[] = [];
  let worst = 0n;
  let [signal, noise, floor] = [0, 0, 0];
  const { output } = workload;
  for (const result of workload.inMemoryOrder(from, to)) {
    const [value, reference] = [compute(result), workload.reference(result)];
    const ulps = ulpsApart(output, value, reference);
    const [truth, scale] = [workload.unquantised(result), workload.scaleOf(result)];
    const squared = (number: number): number => Math.min(LOUDEST, (number * scale - truth) ** 2);
    const quantised = squared(output.decode(reference));
    if (Number.isFinite(truth) && !Number.isNaN(quantised)) {
      const error = ulps === 0n ? quantised : squared(output.decode(output.round(value).code));
      signal += Math.min(LOUDEST, truth ** 2);
      floor += quantised;
      noise += value.kind === 'nan' || Number.isNaN(error) ? LOUDEST : error;
    }
    if (ulps > worst) worst = ulps;
    counts[bitLength(ulps)] = (counts[bitLength(ulps)] ?? 0) + 1;
  }
  return {
    checked: to - from,
    worstUlp: Number(worst),
    histogram: Array.from(counts, (count) => count ?? 0),
    energies: [signal, noise, floor],
  };
}

export function together(a: Errors, b: Errors): Errors {
  const length = Math.max(a.histogram.length, b.histogram.length);
  const energy = (i: number): number => (a.energies?.[i] ?? 0) + (b.energies?.[i] ?? 0);
  return {
    checked: a.checked + b.checked,
    worstUlp: Math.max(a.worstUlp, b.worstUlp),
    histogram: Array.from({ length }, (_, k) => (a.histogram[k] ?? 0) + (b.histogram[k] ?? 0)),
    energies: [energy(0), energy(1), energy(2)],
  };
}

export const overLayers = (layers: readonly Errors[]): Errors =>
  layers.length === 1 ? layers[0] : { ...layers.reduce(together), layers };

const decibels = (louder: number, softer: number): number =>
  softer === 0 ? Number.POSITIVE_INFINITY : 10 * (Math.log10(louder) - Math.log10(softer));

export const sqnrOf = ({ energies: [signal, noise] = [0, 0, 0] }: Errors): number => decibels(signal, noise);

/** The ratio that quantisation alone gives on the same results. */
export const levelOf = ({ energies: [signal, , floor] = [0, 0, 0] }: Errors): number =>
  decibels(signal, floor);

export const lossOf = ({ energies: [, noise, floor] = [0, 0, 0] }: Errors): number =>
  noise === floor ? 0 : decibels(noise, floor);

/** Lower ratios all mean that results were lost. */
export const LOWEST_RATIO = -99;

/** A ratio as JSON can hold it: null where there is no noise. */
export const storable = (ratio: number): number | null =>
  ratio === Number.POSITIVE_INFINITY ? null : Math.max(LOWEST_RATIO, ratio);

/** Errors as they are reported. */
export interface Accuracy extends Errors {
  /** The fraction of the checked results that equal the reference. */
  readonly correct: number;
  /** Set where only some of the results were checked, so that the worst may be worse. */
  readonly sampled?: boolean;
  /** Signal to noise in dB against the unquantised data; null where there is no noise. Version 1 has none. */
  readonly sqnr?: number | null;
}

export function accuracyOf(errors: Errors, results: number): Accuracy {
  return {
    ...errors,
    correct: errors.histogram[0] / errors.checked,
    sampled: errors.checked < results,
    ...(errors.energies && { sqnr: storable(sqnrOf(errors)) }),
  };
}
