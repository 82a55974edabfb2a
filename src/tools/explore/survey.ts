import { InputError } from '../../base/errors.js';
import { findUnit, UNITS } from '../../catalogue.js';
import { hashOf } from '../../generator/flow/folder.js';
import { settle } from '../../generator/flow/settle.js';
import type { Given } from '../../generator/kit/definition/options.js';
import type { Job, Unit } from '../../generator/kit/definition/unit.js';
import { exactProduct } from '../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { fromNumber } from '../../numbers/formats/number.js';
import type { Weights } from './area.js';
import { behaviourFor, type Chip, Contender, errorsOf, unlessRefused } from './contender.js';
import { type Accuracy, accuracyOf, type Errors, measure, overLayers } from './errors.js';
import { type Goal, meets } from './goal.js';
import { gpuAccuracies } from './gpus.js';
import { type Bounds, boundsOf, exponentHistogram, safeMsb, widened } from './ranges.js';
import type { VectorSource } from './vectors.js';
import { Workload } from './workload.js';

/** One pair of operands, or one operand to sum. */
export interface Layer {
  readonly name: string;
  /** The operands as they are stored. */
  readonly original: readonly VectorSource[];
  /** The operands again for each input format to try, rounded to it. */
  readonly rounded: readonly (readonly VectorSource[])[];
}

/** A user's question. */
export interface Question extends Goal, Chip {
  /** What to call the operands. */
  readonly names: readonly string[];
  readonly layers: readonly Layer[];
  readonly output: ScalarFormat;
  /** Bits that a window keeps free above the data. */
  readonly headroom?: number;
  readonly tile?: Job['tile'];
  readonly weights?: Weights;
  /** The default is every unit. */
  readonly units?: readonly (string | Unit)[];
  /** About how many designs get their cost from Yosys. */
  readonly synthesized: number;
}

export interface LayerStudy {
  readonly name: string;
  readonly results: number;
  readonly terms: number;
  /** The narrowest window that meets the goal on this layer's sample, where a unit offers one. */
  readonly window?: { readonly msb: number; readonly lsb: number };
}

/** What holds for all designs of one input format. */
export interface InputStudy {
  readonly format: string;
  /** The error of rounding the operands to this format, with all else exact. */
  readonly firstRounding: Accuracy;
  readonly exponents: readonly (readonly [exponent: number, count: number])[];
  readonly gpus: readonly (Accuracy & { readonly name: string })[];
  /** No partial sum of the data is larger. Version 1 has none of these three. */
  readonly peak?: number;
  /** The `--msb` that no input can overflow. */
  readonly safeMsb?: number;
  readonly layers?: readonly LayerStudy[];
}

/** The question and the data, without any design. */
export interface Setting extends Omit<Question, 'layers' | 'output' | 'units'> {
  readonly kind: 'sum' | 'dot';
  readonly output: string;
  readonly results: number;
  /** Of the longest rows. */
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
  const { layers, output, units: chosen, ...asked } = question;
  const units = [...new Set(chosen?.map(findUnit) ?? UNITS)];
  const originals = layers.map(({ original }) => new Workload(original, output, undefined, layers.length));
  if (originals.some(({ results, terms }) => results * terms === 0))
    throw new InputError(`${asked.names.join(' and ')}: there are no numbers to explore`);
  const total = (key: 'results' | 'sampled'): number => originals.reduce((sum, layer) => sum + layer[key], 0);
  const terms = Math.max(...originals.map((layer) => layer.terms));

  const studies = layers[0].rounded.map((_, format) => {
    const workloads = layers.map(
      ({ rounded }, i) => new Workload(rounded[format], output, originals[i], layers.length),
    );
    const fingerprint = hashOf(workloads.map((workload) => workload.fingerprint()).join());
    const bounds = workloads.map(boundsOf);
    const offered = offers(units, workloads, bounds, question);
    const entrants = offered.map(
      ({ unit, options }) =>
        () =>
          Contender.enter(unit, options, workloads, question, fingerprint),
    );
    const study: InputStudy = {
      format: workloads[0].label,
      firstRounding: accuracyOf(
        overLayers(workloads.map((workload, i) => firstRounding(originals[i], workload))),
        total('results'),
      ),
      exponents: exponentHistogram(workloads),
      gpus: layers.length === 1 ? gpuAccuracies(workloads[0]) : [],
      peak: widened(bounds, 0).peak,
      safeMsb: safeMsb(workloads[0], terms),
      layers: workloads.map((workload, i) => ({
        name: layers[i].name,
        results: workload.results,
        terms: workload.terms,
        window: narrowestWindow(
          layers.length === 1 ? offered : offers(units, [workload], [bounds[i]], question),
        ),
      })),
    };
    return { study, fingerprint, entrants };
  });
  const data = {
    kind: originals[0].kind,
    output: output.name,
    results: total('results'),
    terms,
    sampled: total('sampled'),
  };
  return {
    setting: { ...asked, ...data, inputs: studies.map(({ study }) => study) },
    fingerprints: studies.map(({ fingerprint }) => fingerprint),
    entrants: studies.flatMap(({ entrants }) => entrants),
  };
}

function firstRounding(original: Workload, rounded: Workload): Errors {
  return measure(original, 0, original.sampled, (result) =>
    exactProduct(rounded.output.value(rounded.reference(result)), fromNumber(rounded.scaleOf(result))),
  );
}

interface Offer {
  readonly unit: Unit;
  readonly options: Given;
  /** Whether its model meets the goal on the sample. */
  suffices(): boolean;
}

function offers(
  units: readonly Unit[],
  layers: readonly Workload[],
  bounds: readonly Bounds[],
  question: Question,
): Offer[] {
  const [{ kind, input, output, operands }] = layers;
  const { lanes, tile, headroom = 0 } = question;
  const blocks = operands.flatMap(({ source }) => source.blocks ?? []);
  const terms = Math.max(...layers.map((layer) => layer.terms));
  return units.flatMap((unit) => {
    const suffices = (options: Given): boolean => {
      const behaviour = unlessRefused(() => behaviourFor(settle(unit, options), layers[0]));
      return (
        behaviour !== undefined &&
        layers.every((layer) => meets(errorsOf(behaviour, layer, 0, layer.sampled), question))
      );
    };
    const job = {
      kind,
      input,
      second: operands[1]?.format,
      blocks,
      output,
      lanes,
      tile,
      terms,
      ...widened(bounds, headroom),
      suffices,
    };
    const distinct = new Set(unit.candidates(job).map((options) => JSON.stringify(options)));
    return [...distinct]
      .map((text): Given => JSON.parse(text))
      .filter((options) => !tile || options.rows === tile.rows)
      .map((options) => ({ unit, options, suffices: () => suffices(options) }));
  });
}

function narrowestWindow(offered: readonly Offer[]): LayerStudy['window'] {
  const found = offered
    .filter(({ options }) => options.msb !== undefined)
    .sort((a, b) => Number(b.options.lsb) - Number(a.options.lsb))
    .find(({ suffices }) => suffices());
  return found && { msb: Number(found.options.msb), lsb: Number(found.options.lsb) };
}
