import { InputError } from '../../base/errors.js';
import type { Synthesis } from '../../generator/flow/synth/synthesize.js';
import { toArguments } from '../../generator/kit/definition/options.js';
import { areaOf } from './area.js';
import type { Trial } from './contender.js';
import { synthesizeTrial } from './contender.js';
import { type Accuracy, accuracyOf, type Errors, sqnrOf } from './errors.js';
import { type Goal, isUseless, judgesByRatio, meets, shortfall } from './goal.js';
import type { Setting } from './survey.js';

export const EXPLORATION_VERSION = 2;

/** One design, as `explore` reports it. */
export interface Design
  extends Accuracy,
    Pick<Trial, 'input' | 'termsPerCycle' | 'loopMhz' | 'mhz' | 'flipFlops' | 'dsps'> {
  /** The arguments after `gen`. */
  readonly gen: readonly string[];
  /** In LUTs with the other parts weighed in, or in cell area, at the throughput that was asked for. */
  readonly cost: number;
  /** Yosys's count, or the estimated cost. */
  readonly luts?: number;
  /** Set where it loses far more than quantisation does, which keeps it off the front. */
  readonly useless?: boolean;
  /** Set where the cost is a guess from the circuit's graph, not Yosys's figure. */
  readonly estimated: boolean;
  readonly pareto: boolean;
}

export interface Exploration extends Setting {
  readonly version: number;
  /** The Yosys that gave the costs. */
  readonly tool: string | null;
  /** From the cheapest up. */
  readonly designs: readonly Design[];
  readonly recommended: Design | null;
  /** Without a recommendation: the design that did best, now run on all the data. */
  readonly nearest?: Design;
}

/** A design with a way to run it on all the data. */
export interface Candidate {
  readonly trial: Trial;
  /** Stops soon after an error beyond the target. */
  checkAll(): Errors;
  /** Goes on to the end. A part from an earlier release may not have. */
  measureAll(): Errors | undefined;
}

/** No design is recommended whose estimate is more than this many times that of one known to pass. */
const REACH = 2;
/** An estimate may be this much too high, so a design within it may still win. */
const OPTIMISM = 0.8;
/** Designs synthesized at once. It is fixed, so that the choice is the same on every machine. */
const BATCH = 2;
/** A design whose measured clock is less than this share of the one asked for is dropped. */
const CLOCK_SHARE = 0.95;
/** In dB. */
const RATIO_STEP = 0.01;

const guess = ({ trial }: Candidate): number => trial.estimatedArea / trial.termsPerCycle;

/**
 * The designs that may be recommended: those that pass on the sample and are within reach of the
 * cheapest, by estimate, that passes on all the data. A shard finds a superset of its share of them.
 */
export function withinReach(
  candidates: readonly Candidate[],
  goal: Goal,
  passesAll: (candidate: Candidate) => boolean,
): Candidate[] {
  const hopeful = candidates
    .filter(({ trial }) => meets(trial.sample, goal))
    .sort((a, b) => guess(a) - guess(b));
  const anchor = hopeful.find(passesAll);
  return anchor ? hopeful.filter((candidate) => guess(candidate) <= REACH * guess(anchor)) : hopeful;
}

/** The design with the least error so far, where none passes. Every one that might have was checked. */
export function nearestOf(candidates: readonly Candidate[], goal: Goal): Candidate {
  const worst = (candidate: Candidate): number =>
    shortfall(meets(candidate.trial.sample, goal) ? candidate.checkAll() : candidate.trial.sample, goal);
  return candidates.reduce((best, other) =>
    (worst(other) - worst(best) || guess(other) - guess(best)) < 0 ? other : best,
  );
}

/** Synthesizes the contenders, and finds the cheapest that is accurate enough on all the data. */
export async function choose(
  setting: Setting,
  candidates: readonly Candidate[],
  onSynthesis: (done: number, total: number) => void = () => {},
): Promise<Exploration> {
  const { lanes, mhz, synthesized, kind, inputs, output } = setting;
  if (candidates.length === 0) {
    const job = `${kind === 'dot' ? 'dot products' : 'sums'} from ${inputs.map(({ format }) => format).join(' or ')} to ${output}`;
    throw new InputError(
      mhz
        ? `no unit takes ${job} at ${mhz} MHz and ${lanes} in each cycle; try a lower --mhz, other --lanes or other --units`
        : `none of the units takes ${job}; try other --units, or a float or posit format as --in`,
    );
  }
  const whole = new Map<Candidate, Errors>();
  const areas = new Map<Candidate, number>();
  const measured = new Map<Candidate, Synthesis>();
  const isTooSlow = (candidate: Candidate): boolean =>
    (measured.get(candidate)?.mhz ?? Number.POSITIVE_INFINITY) < CLOCK_SHARE * (mhz ?? 0);
  let tool: string | null = null;
  const errorsOf = (candidate: Candidate): Errors => whole.get(candidate) ?? candidate.trial.sample;
  const passes = (candidate: Candidate): boolean =>
    meets(errorsOf(candidate), setting) && !isTooSlow(candidate);
  const passesAll = (candidate: Candidate): boolean => {
    if (!whole.has(candidate)) whole.set(candidate, candidate.checkAll());
    return passes(candidate);
  };
  const costOf = (candidate: Candidate): number => {
    const area = areas.get(candidate) ?? candidate.trial.estimatedArea * calibration(areas, candidate);
    return Math.max(1, Math.round(mhz ? area : (area * lanes) / candidate.trial.termsPerCycle));
  };
  const byCost = (some: readonly Candidate[]): Candidate[] =>
    some.toSorted((a, b) => costOf(a) - costOf(b) || errorsOf(a).worstUlp - errorsOf(b).worstUlp);
  const front = (): Candidate[] =>
    paretoFront(
      candidates.filter((candidate) => !isTooSlow(candidate) && !isUseless(errorsOf(candidate), setting)),
      (candidate) => [costOf(candidate), harmOf(candidate)],
    );
  // Ratios compare on the one sample, and in steps that mean something.
  const harmOf = (candidate: Candidate): number =>
    judgesByRatio(setting) || inputs.length > 1
      ? -Math.round(sqnrOf(candidate.trial.sample) / RATIO_STEP)
      : errorsOf(candidate).worstUlp;
  const synthesize = async (batch: readonly Candidate[]): Promise<void> => {
    onSynthesis(areas.size, Math.max(synthesized, areas.size + batch.length));
    const results = await Promise.all(batch.map(({ trial }) => synthesizeTrial(trial, setting)));
    for (const [i, result] of results.entries()) {
      areas.set(batch[i], areaOf(result, setting.weights));
      measured.set(batch[i], result);
    }
    tool = results[0].tool;
  };

  const eligible = withinReach(candidates, setting, passesAll);
  const nearest = eligible.some(passes) ? undefined : nearestOf(candidates, setting);
  const onAll = nearest?.measureAll();
  if (nearest && onAll) whole.set(nearest, onAll);
  while (areas.size < synthesized) {
    const passing = byCost(eligible.filter(passes));
    const best = Math.min(...passing.filter((candidate) => areas.has(candidate)).map(costOf));
    const rivals = passing.filter((candidate) => OPTIMISM * costOf(candidate) < best);
    const wanted = [...new Set([...rivals, ...byCost(front()).reverse()])].filter(
      (candidate) => !areas.has(candidate),
    );
    if (wanted.length === 0) break;
    await synthesize(wanted.slice(0, Math.min(BATCH, synthesized - areas.size)));
  }

  let winner: Candidate | undefined;
  for (;;) {
    [winner] = byCost(eligible.filter(passes));
    if (winner && synthesized > 0 && !areas.has(winner)) await synthesize([winner]);
    else if (!winner || passesAll(winner)) break;
  }

  // On the sample, the winner may lose to a design that then failed on all the data.
  const onFront = new Set([...front(), winner]);
  const describe = (candidate: Candidate): Design => {
    const { trial } = candidate;
    const { unit, options, input, termsPerCycle, loopMhz } = trial;
    const found = measured.get(candidate);
    return {
      gen: [unit, ...toArguments(options)],
      input,
      ...accuracyOf(errorsOf(candidate), setting.results),
      cost: costOf(candidate),
      estimated: !areas.has(candidate),
      mhz: found?.mhz ?? trial.mhz,
      luts: found
        ? found.luts
        : setting.target === 'asic'
          ? undefined
          : Math.round(trial.estimatedArea * calibration(areas, candidate)),
      flipFlops: found?.flipFlops ?? trial.flipFlops,
      dsps: found?.dsps ?? trial.dsps,
      termsPerCycle,
      loopMhz,
      useless: isUseless(errorsOf(candidate), setting),
      pareto: onFront.has(candidate),
    };
  };
  const designs = byCost(
    candidates.filter((candidate) => !isTooSlow(candidate) || candidate === nearest),
  ).map(describe);
  return {
    version: EXPLORATION_VERSION,
    ...setting,
    tool,
    designs,
    recommended: winner ? describe(winner) : null,
    ...(nearest && { nearest: describe(nearest) }),
  };
}

/** Yosys's figures over the estimates: for the same unit if it has any, else for all. */
function calibration(areas: ReadonlyMap<Candidate, number>, { trial }: Candidate): number {
  const alike = [...areas].filter(([other]) => other.trial.unit === trial.unit);
  const ratios = (alike.length > 0 ? alike : [...areas]).map(
    ([other, area]) => area / Math.max(1, other.trial.estimatedArea),
  );
  return ratios.length > 0 ? ratios.reduce((a, b) => a + b) / ratios.length : 1;
}

/** The items that no other beats on one figure without losing on the other. */
function paretoFront<T>(items: readonly T[], figuresOf: (item: T) => readonly [number, number]): T[] {
  const figures = items.map(figuresOf);
  return items.filter((_, i) => {
    const [x, y] = figures[i];
    return !figures.some(([otherX, otherY]) => otherX <= x && otherY <= y && (otherX < x || otherY < y));
  });
}
