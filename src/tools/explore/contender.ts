import { InputError } from '../../base/errors.js';
import { findUnit } from '../../catalogue.js';
import { CacheEntry } from '../../generator/flow/cache.js';
import { type Elaborated, elaborate } from '../../generator/flow/elaborate.js';
import { hashOf } from '../../generator/flow/folder.js';
import { settle } from '../../generator/flow/settle.js';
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
import { Random } from '../../numbers/formats/random.js';
import { estimateArea } from './area.js';
import { type Errors, measure, together } from './errors.js';
import type { Workload } from './workload.js';

/** What is known of a design before synthesis. It is plain data, so a shard can store it. */
export interface Trial {
  readonly unit: string;
  /** Of a unit from outside the catalogue, so that `merge` need not run its module. */
  readonly verilog?: string;
  readonly options: Given;
  readonly input: string;
  readonly estimatedArea: number;
  /** Terms taken in each cycle, with padding, stalls and readout counted in. */
  readonly termsPerCycle: number;
  /** The xc7 clock that the slowest feedback loop allows; null without a loop. */
  readonly loopMhz: number | null;
  readonly sample: Errors;
}

const OUTSIDE_TOP = 'outside_unit';

export function synthesizeTrial({ unit, options, verilog }: Trial): Promise<Synthesis> {
  if (verilog === undefined) return synthesizeUnit(findUnit(unit), options, { clock: false });
  return synthesizeVerilog({ top: OUTSIDE_TOP, sources: { 'unit.v': verilog } });
}

/** A row's first terms are enough to time a unit. */
const MOST_TERMS_TIMED = 2048;
/** An interrupted check loses no more than this many terms' work. */
const TERMS_PER_CHECKPOINT = 4_000_000;

/** One design on one workload. */
export class Contender {
  private readonly identity: string;

  private constructor(
    private readonly built: Elaborated,
    private readonly options: Given,
    private readonly behaviour: Behaviour & { readonly data: DataPath<Items> },
    private readonly workload: Workload,
    fingerprint: string,
  ) {
    this.identity = hashOf([fingerprint, workload.output.name, verilogOf(built)].join('\n'));
  }

  /** Undefined where the unit refuses the options, or does not take this data. */
  static enter(unit: Unit, options: Given, workload: Workload, fingerprint: string): Contender | undefined {
    try {
      const settled = settle(unit, options);
      const { behaviour } = settled.design;
      const data = behaviour?.data;
      const formats = workload.operands.map(({ format }) => format.name).join();
      if (
        !data ||
        data.elementwise ||
        data.partial ||
        data.formats.map(({ name }) => name).join() !== formats
      )
        return undefined;
      const built = elaborate(settled);
      // Its errors are measured on its model, which no test of ours has compared with its circuit.
      if (unit.module) requireAgreement(built, exercise(built));
      return new Contender(built, options, { ...behaviour, data }, workload, fingerprint);
    } catch (error) {
      if (error instanceof InputError && !(error instanceof DefinitionError)) return undefined;
      throw error;
    }
  }

  trial(): Trial {
    const { circuit, unit } = this.built;
    const loops = feedbackLoops(circuit).map((loop) => this.built.estimate().periodOf(loop));
    return {
      unit: unit.module ?? unit.name,
      ...(unit.module && { verilog: verilogOf({ ...this.built, top: OUTSIDE_TOP }) }),
      options: this.options,
      input: this.workload.input.name,
      estimatedArea: Math.round(estimateArea(circuit)),
      termsPerCycle: this.remembered('rate', () => this.termsPerCycle()),
      loopMhz: loops.length > 0 ? Math.floor(1000 / Math.max(...loops)) : null,
      sample: this.errors(0, this.workload.sampled),
    };
  }

  /** Goes on from the sample through all the data, but stops soon after an error beyond `maxUlp`. */
  checkAll(maxUlp: number, onResults: (done: number, total: number) => void): Errors {
    const { results, sampled, terms } = this.workload;
    let errors = this.errors(0, sampled);
    while (errors.checked < results && errors.worstUlp <= maxUlp) {
      const step = Math.min(errors.checked, Math.ceil(TERMS_PER_CHECKPOINT / terms));
      errors = together(
        errors,
        this.errors(errors.checked, Math.min(results, errors.checked + step), onResults),
      );
    }
    return errors;
  }

  private errors(from: number, to: number, onResults?: (done: number, total: number) => void): Errors {
    const { workload, behaviour } = this;
    return this.remembered(`errors ${from} ${to}`, () =>
      measure(workload, from, to, (result) => {
        onResults?.(result, workload.results);
        return behaviour.data.feed(workload.rows(result), behaviour.model);
      }),
    );
  }

  private remembered<T>(what: string, compute: () => T): T {
    const entry = new CacheEntry<T>('explore', [this.identity, what]);
    return entry.read() ?? entry.write(compute());
  }

  /** Sends one row twice without a gap, and times the second, which has to wait for the first. */
  private termsPerCycle(): number {
    const rows = this.workload.rows(0).map((row) => row.slice(0, MOST_TERMS_TIMED));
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
