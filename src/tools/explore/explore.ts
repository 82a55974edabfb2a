import { hashOf } from '../../generator/flow/folder.js';
import { type Candidate, choose, type Exploration, nearestOf, withinReach } from './choose.js';
import type { Trial } from './contender.js';
import type { Errors } from './errors.js';
import { type Goal, meets } from './goal.js';
import { type Question, type Setting, type Survey, survey } from './survey.js';

/** Told how far each phase has come. */
export type Progress = (phase: 'designs' | 'checking' | 'synthesis', done: number, total: number) => void;

/** What one shard found. */
export interface ExplorationPart {
  readonly setting: Setting;
  readonly trials: readonly {
    readonly place: number;
    readonly trial: Trial;
    readonly whole: Errors | null;
    /** Of the part's best design, where none of its designs passes. */
    readonly measured?: Errors;
  }[];
}

interface Entered extends Candidate {
  /** The design's place among all the entrants. */
  readonly place: number;
}

/** Finds the cheapest unit that is accurate enough on the user's data. */
export function explore(question: Question, progress: Progress = () => {}): Promise<Exploration> {
  const surveyed = survey(question);
  const candidates = enter(surveyed, () => true, progress);
  return choose(surveyed.setting, candidates, (done, total) => progress('synthesis', done, total));
}

/** All the work on the data for every `count`th design. Synthesis is left to the merge. */
export function exploreShard(
  question: Question,
  shard: { readonly index: number; readonly count: number },
  progress: Progress = () => {},
): { job: Record<string, string>; content: ExplorationPart } {
  const surveyed = survey(question);
  const { setting, fingerprints, entrants } = surveyed;
  const candidates = enter(surveyed, (place) => place % shard.count === shard.index - 1, progress);
  const passesAll = (candidate: Candidate): boolean => meets(candidate.checkAll(), setting);
  const eligible = new Set(withinReach(candidates, setting, passesAll));
  const isHopeless = candidates.length > 0 && ![...eligible].some(passesAll);
  const nearest = isHopeless ? nearestOf(candidates, setting) : undefined;
  const units = question.units?.map((unit) => (typeof unit === 'string' ? unit : unit.name)) ?? [];
  return {
    job: {
      '--in': setting.inputs.map(({ format }) => format).join(),
      data: hashOf(fingerprints.join()),
      '--out': setting.output,
      '--max-ulp': String(setting.maxUlp),
      '--lanes': String(setting.lanes),
      'goal and chip': JSON.stringify([
        setting.minSqnr,
        setting.maxLoss,
        setting.mhz,
        setting.target,
        setting.tile,
        setting.headroom,
        setting.weights,
      ]),
      '--synth': String(setting.synthesized),
      'list of designs': `${entrants.length} ${units.join()}`,
    },
    content: {
      setting,
      trials: candidates.map((candidate) => ({
        place: candidate.place,
        trial: candidate.trial,
        whole: eligible.has(candidate) ? candidate.checkAll() : null,
        measured: candidate === nearest ? candidate.measureAll() : undefined,
      })),
    },
  };
}

/** Joins the parts of one whole exploration. */
export function joinParts(
  parts: readonly ExplorationPart[],
  progress: Progress = () => {},
): Promise<Exploration> {
  const candidates = parts
    .flatMap(({ trials }) => trials)
    .sort((a, b) => a.place - b.place)
    .map(
      ({ trial, whole, measured }): Candidate => ({
        trial,
        measureAll: () => measured,
        checkAll: () => {
          if (whole) return whole;
          throw new Error(`no part checked ${trial.unit} on all the data`);
        },
      }),
    );
  return choose(parts[0].setting, candidates, (done, total) => progress('synthesis', done, total));
}

function enter(
  { setting, entrants }: Survey,
  isMine: (place: number) => boolean,
  progress: Progress,
): Entered[] {
  return entrants.flatMap((entrant, place): Entered | [] => {
    progress('designs', place, entrants.length);
    const trial = isMine(place) ? entrant()?.trial() : undefined;
    if (!trial) return [];
    // Few designs are checked further, so each is built again rather than all being kept.
    const check = (goal: Goal): Errors =>
      (setting.sampled < setting.results &&
        entrant()?.checkAll(goal, (done, total) => progress('checking', done, total))) ||
      trial.sample;
    let whole: Errors | undefined;
    const checkAll = (): Errors => {
      whole ??= check(setting);
      return whole;
    };
    return { place, trial, checkAll, measureAll: () => check({ maxUlp: null }) };
  });
}
