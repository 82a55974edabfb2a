import { InputError } from '../../base/errors.js';
import { findUnit, UNITS } from '../../catalogue.js';
import type { Given } from '../../generator/kit/definition/options.js';
import type { Job, Unit } from '../../generator/kit/definition/unit.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { Contender } from './contender.js';
import { type Accuracy, accuracyOf, measure } from './errors.js';
import { gpuAccuracies } from './gpus.js';
import { exponentHistogram, jobOf } from './ranges.js';
import type { VectorSource } from './vectors.js';
import { Workload } from './workload.js';

/** A user's question. */
export interface Question {
  /** What to call the operands. */
  readonly names: readonly string[];
  /** The operands as they are stored. */
  readonly original: readonly VectorSource[];
  /** The operands again for each input format to try, rounded to it. */
  readonly rounded: readonly (readonly VectorSource[])[];
  readonly output: ScalarFormat;
  readonly maxUlp: number;
  readonly lanes: number;
  /** The default is every unit. */
  readonly units?: readonly (string | Unit)[];
  /** About how many designs get their cost from Yosys. */
  readonly synthesized: number;
}

/** What holds for all designs of one input format. */
export interface InputStudy {
  readonly format: string;
  /** The error of rounding the operands to this format, with all else exact. */
  readonly firstRounding: Accuracy;
  readonly exponents: readonly (readonly [exponent: number, count: number])[];
  readonly gpus: readonly (Accuracy & { readonly name: string })[];
}

/** The question and the data, without any design. */
export interface Setting extends Pick<Question, 'names' | 'maxUlp' | 'lanes' | 'synthesized'> {
  readonly kind: 'sum' | 'dot';
  readonly output: string;
  readonly results: number;
  readonly terms: number;
  /** The results that every design was run on. */
  readonly sampled: number;
  readonly inputs: readonly InputStudy[];
}

export interface Survey {
  readonly setting: Setting;
  readonly fingerprints: readonly string[];
  /** Each design that a unit offers, built when it is asked for. Some turn out not to fit. */
  readonly entrants: readonly (() => Contender | undefined)[];
}

/** Studies the data, and asks each unit for designs that fit it. */
export function survey(question: Question): Survey {
  const { names, output, maxUlp, lanes, synthesized } = question;
  const units = [...new Set(question.units?.map(findUnit) ?? UNITS)];
  const original = new Workload(question.original, output);
  const { kind, results, terms, sampled } = original;
  if (results * terms === 0) throw new InputError(`${names.join(' and ')}: there are no numbers to explore`);

  const workloads = question.rounded.map((sources) => new Workload(sources, output));
  const fingerprints = workloads.map((workload) => workload.fingerprint());
  const entrants = workloads.flatMap((workload, i) =>
    offers(units, jobOf(workload, lanes)).map(
      ([unit, options]) =>
        () =>
          Contender.enter(unit, options, workload, fingerprints[i]),
    ),
  );
  const inputs = workloads.map((workload) => ({
    format: workload.input.name,
    firstRounding: accuracyOf(
      measure(original, 0, sampled, (result) => output.value(workload.reference(result))),
      results,
    ),
    exponents: exponentHistogram(workload),
    gpus: gpuAccuracies(workload),
  }));
  const setting = {
    names,
    kind,
    output: output.name,
    results,
    terms,
    sampled,
    maxUlp,
    lanes,
    synthesized,
    inputs,
  };
  return { setting, fingerprints, entrants };
}

function offers(units: readonly Unit[], job: Job): [Unit, Given][] {
  return units.flatMap((unit) => {
    const distinct = new Set(unit.candidates(job).map((options) => JSON.stringify(options)));
    return [...distinct].map((options): [Unit, Given] => [unit, JSON.parse(options)]);
  });
}
