import { InputError } from '../../base/errors.js';
import { findUnit } from '../../catalogue.js';
import { CacheEntry } from '../../generator/flow/cache.js';
import { type Elaborated, elaborate, estimatedMhz } from '../../generator/flow/elaborate.js';
import { hashOf } from '../../generator/flow/folder.js';
import { type Settled, settle } from '../../generator/flow/settle.js';
import type { Synthesis } from '../../generator/flow/synth/synthesize.js';
import { synthesizeUnit, synthesizeVerilog } from '../../generator/flow/synth/synthesize.js';
import { casesFromRows } from '../../generator/flow/verify/cases.js';
import { exercise, requireAgreement } from '../../generator/flow/verify/exercise.js';
import { PlainLink } from '../../generator/flow/verify/plain-link.js';
import { Recorder } from '../../generator/flow/verify/recorder.js';
import { verilogOf } from '../../generator/flow/verilog.js';
import { feedbackLoops } from '../../generator/hdl/pipeline/loops.js';
import type { Given } from '../../generator/kit/definition/options.js';
import type { Behaviour, DataPath, Items, Unit } from '../../generator/kit/definition/unit.js';
import { DefinitionError } from '../../generator/kit/outside/blame.js';
import { TARGETS, type TargetName, USUAL_TARGET } from '../../generator/targets/index.js';
import { fromNumber } from '../../numbers/formats/number.js';
import { Random } from '../../numbers/formats/random.js';
import { estimateArea } from './area.js';
import { type Errors, measure, overLayers, together } from './errors.js';
import { type Goal, isLost } from './goal.js';
import type { Workload } from './workload.js';

/** What is known of a design before synthesis. It is plain data, so a shard can store it. */
export interface Trial {
  readonly unit: string;
  /** Of a unit from outside the catalogue, so that `merge` need not run its module. */
  readonly verilog?: string;
  readonly options: Given;
  readonly input: string;
  readonly estimatedArea: number;
  /** The estimated clock, and the parts that the circuit's graph shows. Version 1 has none. */
  readonly mhz?: number;
  readonly flipFlops?: number;
  readonly dsps?: number;
  /** Terms taken in each cycle, with padding, stalls and readout counted in. */
  readonly termsPerCycle: number;
  /** The clock that the slowest feedback loop allows; null without a loop. */
  readonly loopMhz: number | null;
  readonly sample: Errors;
}

/** Where a design must run. */
export interface Chip {
  readonly mhz?: number;
  readonly target?: TargetName;
  /** Terms in each cycle. Without a clock it is only what costs are scaled to. */
  readonly lanes: number;
}

const OUTSIDE_TOP = 'outside_unit';

/** A design for a clock gets its DSP blocks, and has that clock measured. */
export function synthesizeTrial(
  { unit, options, verilog }: Trial,
  { mhz, target = USUAL_TARGET }: Chip,
): Promise<Synthesis> {
  const how = {
    target,
    dsp: mhz !== undefined && TARGETS[target].dsp !== undefined,
    clock: mhz !== undefined,
  };
  if (verilog === undefined) return synthesizeUnit(findUnit(unit), options, how);
  return synthesizeVerilog({ top: OUTSIDE_TOP, sources: { 'unit.v': verilog } }, how);
}

/** A row's first terms are enough to time a unit. */
const MOST_TERMS_TIMED = 2048;
/** An interrupted check loses no more than this many terms' work. */
const TERMS_PER_CHECKPOINT = 100_000_000;

type Fed = Behaviour & { readonly data: DataPath<Items> };

/** A unit's behaviour, if it takes the workload's rows as terms of one result. */
export function behaviourFor({ design: { behaviour } }: Settled, { operands }: Workload): Fed | undefined {
  const data = behaviour?.data;
  const names = (formats: readonly { name: string }[]): string => formats.map(({ name }) => name).join();
  const blocks = operands.flatMap(({ source }) => source.blocks ?? []);
  if (!data || data.elementwise || data.partial || names(data.blocks ?? []) !== names(blocks))
    return undefined;
  return names(data.formats) === names(operands.map(({ format }) => format))
    ? { ...behaviour, data }
    : undefined;
}

/** A design's errors on some results, by its quick form wherever that vouches for its answer. */
export function errorsOf(
  { data, model }: Fed,
  workload: Workload,
  from: number,
  to: number,
  onResult?: () => void,
): Errors {
  return measure(workload, from, to, (result) => {
    onResult?.();
    const exact = data.isExact && workload.output.value(workload.reference(result));
    if (exact && exact.kind === 'finite') return exact;
    const total = workload.fitsNumbers ? data.inNumbers?.(workload.numbers(result)) : undefined;
    return total === undefined ? data.feed(workload.rows(result), model) : fromNumber(total);
  });
}

export function unlessRefused<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch (error) {
    if (error instanceof InputError && !(error instanceof DefinitionError)) return undefined;
    throw error;
  }
}

/** One design on the layers of one input format. */
export class Contender {
  private readonly identity: string;

  private constructor(
    private readonly built: Elaborated,
    private readonly options: Given,
    private readonly behaviour: Fed,
    private readonly layers: readonly Workload[],
    fingerprint: string,
  ) {
    this.identity = hashOf([fingerprint, layers[0].output.name, verilogOf(built)].join('\n'));
  }

  /** Undefined where the unit refuses the options, does not take this data, or cannot keep up on the chip. */
  static enter(
    unit: Unit,
    offered: Given,
    layers: readonly Workload[],
    chip: Chip,
    fingerprint: string,
  ): Contender | undefined {
    const { mhz, target, lanes } = chip;
    const onChip = { ...offered, ...(mhz && { mhz }), ...(target && { target }) };
    const asOffered = unlessRefused(() => settle(unit, onChip));
    const behaviour = asOffered && behaviourFor(asOffered, layers[0]);
    if (!behaviour) return undefined;
    const terms = Math.min(MOST_TERMS_TIMED, ...layers.map((layer) => layer.terms));
    // An operator would have to get its own result back in the next cycle.
    if (mhz && unit.protocol === 'operator' && terms > behaviour.data.lanes) return undefined;
    const options =
      mhz && unit.protocol === 'stream'
        ? { ...onChip, gapless: Math.ceil(terms / behaviour.data.lanes) }
        : onChip;
    const built = unlessRefused(() => elaborate(settle(unit, options), { explains: false }));
    if (!built) return undefined;
    // Its errors are measured on its model, which no test of ours has compared with its circuit.
    if (unit.module) requireAgreement(built, exercise(built));
    const contender = new Contender(built, options, behaviour, layers, fingerprint);
    const needed = behaviour.data.lanes === 1 ? lanes : terms / Math.ceil(terms / lanes);
    return mhz && contender.termsPerCycle() < needed ? undefined : contender;
  }

  trial(): Trial {
    const { circuit, unit, estimate, wrapping } = this.built;
    const loops = feedbackLoops(circuit).map((loop) => estimate().periodOf(loop));
    const isPlain = wrapping.mhz === undefined && wrapping.target === USUAL_TARGET;
    return {
      unit: unit.module ?? unit.name,
      ...(unit.module && { verilog: verilogOf({ ...this.built, top: OUTSIDE_TOP }) }),
      options: this.options,
      input: this.layers[0].label,
      estimatedArea: Math.round(isPlain ? estimateArea(circuit) : estimate().size),
      mhz: estimatedMhz(this.built),
      flipFlops: circuit.registerBits,
      dsps: wrapping.mhz ? circuit.signals.filter(({ op }) => op.kind === 'mul').length : 0,
      termsPerCycle: this.termsPerCycle(),
      loopMhz: loops.length > 0 ? Math.floor(1000 / Math.max(...loops)) : null,
      sample: overLayers(this.layers.map((layer) => this.errors(layer, 0, layer.sampled))),
    };
  }

  /** Goes on from the sample through all the data, but stops once the goal is out of reach. */
  checkAll(goal: Goal, onResults: (done: number, total: number) => void): Errors {
    const total = this.layers.reduce((sum, { results }) => sum + results, 0);
    let [done, hasFailed] = [0, false];
    const checked = this.layers.map((layer) => {
      let errors = this.errors(layer, 0, layer.sampled);
      while (errors.checked < layer.results && !hasFailed && !isLost(errors, goal)) {
        const step = Math.min(errors.checked, Math.ceil(TERMS_PER_CHECKPOINT / layer.terms));
        const to = Math.min(layer.results, errors.checked + step);
        errors = together(
          errors,
          this.errors(layer, errors.checked, to, () => onResults(++done, total)),
        );
      }
      hasFailed ||= isLost(errors, goal);
      return errors;
    });
    return overLayers(checked);
  }

  private errors(layer: Workload, from: number, to: number, onResult?: () => void): Errors {
    return this.remembered(`errors ${this.layers.indexOf(layer)} ${from} ${to}`, () =>
      errorsOf(this.behaviour, layer, from, to, onResult),
    );
  }

  private remembered<T>(what: string, compute: () => T): T {
    const entry = new CacheEntry<T>('explore', [this.identity, what]);
    return entry.read() ?? entry.write(compute());
  }

  private termsPerCycle(): number {
    return this.remembered('rate', () => this.timed()) * (this.built.design.plan.results ?? 1);
  }

  /** Sends one of the shortest rows twice without a gap, and times the second, which has to wait for the first. */
  private timed(): number {
    const shortest = this.layers.reduce((least, layer) => (layer.terms < least.terms ? layer : least));
    const rows = shortest.rows(0).map((row) => row.slice(0, MOST_TERMS_TIMED));
    const cases = [...casesFromRows(this.behaviour, this.built.unit.name, [rows])];
    const offers = cases.flatMap(({ items, wanted }) =>
      items.map((item, i) => ({
        item,
        ends: i === items.length - 1 ? { caseNumber: 0, wanted } : undefined,
      })),
    );
    let cycles = offers.length;
    if (this.built.clock) {
      const link = new PlainLink(this.built, new Recorder(this.built.circuit), new Random(1));
      link.reset();
      for (let round = 0; round < 2; round++) {
        cycles = 0;
        for (const offer of offers) for (let taken = false; !taken; cycles++) taken = link.cycle(offer, 0);
      }
    }
    return rows[0].length / cycles;
  }
}
