import type { Target } from '../../targets/index.js';
import type { Circuit } from '../circuit.js';
import { namesOf } from '../hierarchy.js';
import { withCuts, withoutWishes } from './boundaries.js';
import { type Control, insertRegisters } from './insert.js';
import { type Placement, placeRows } from './rows.js';
import { type PortTiming, Scheduler } from './schedule.js';

export interface Timing extends PortTiming, Control {
  readonly target: Target;
  /** Exactly this many rows of registers. With no period either: as few as the cuts and ports need. */
  readonly stages?: number;
  /** Where the number of rows is left open, there are at least this many. */
  readonly leastStages?: number;
  /** The clock period to meet, in nanoseconds. */
  readonly period?: number;
  /** Names of signals that must be registered before they are used. */
  readonly cuts?: readonly string[];
}

/** A request that no placement of registers can meet. */
export class TimingError extends Error {
  override readonly name = 'TimingError';

  constructor(
    message: string,
    readonly help: {
      /** Set where more stages would help. */
      readonly fewestStages?: number;
      /** Set where a slower clock would: no shorter period can be met. */
      readonly period?: number;
      /** Set where it is a multiplier that is too slow. */
      readonly isProduct?: boolean;
    } = {},
  ) {
    super(message);
  }
}

/** Stages may be this much longer than the best balance, where that saves flip-flops. */
const BALANCE_SLACK = 1.02;
/** A later structure costs more logic, so it must shorten the period by this much. */
const WORTH_CHANGING = 0.93;

/** One structure with its stages decided. */
export interface Pipelining {
  readonly stages: number;
  /** Logic and flip-flops, in the target's rough sizes. */
  readonly size: number;
  /** The circuit with its registers. It behaves as before, `stages` cycles later. */
  finish(): Circuit;
}

/**
 * Pipelines one of several structures that behave alike, the plainest first. For a period it takes the
 * smallest that meets it, and for a number of stages the fastest.
 */
export function pipeline(structures: Iterable<Circuit>, timing: Timing): Pipelining {
  const cut = withKnownCuts(structures, timing.cuts ?? []);
  return timing.period === undefined ? forLatency(cut, timing) : forClock(cut, timing, timing.period);
}

function* withKnownCuts(structures: Iterable<Circuit>, cuts: readonly string[]): Generator<Circuit> {
  let [unknown, hasAny]: [string | undefined, boolean] = [undefined, false];
  for (const circuit of structures) {
    const missing = cuts.find((name) => !circuit.signals.some((signal) => namesOf(signal).includes(name)));
    unknown ??= missing;
    hasAny ||= missing === undefined;
    if (missing === undefined) yield withCuts(circuit, cuts);
  }
  if (hasAny) return;
  throw new TimingError(
    `there is no signal ${JSON.stringify(unknown)} to cut; use a wire's name in the unpipelined Verilog`,
  );
}

function placed(scheduler: Scheduler, stages: number, period: number, timing: Timing): Pipelining {
  const { stageOf, flipFlops }: Placement = placeRows(scheduler, stages, period);
  return {
    stages,
    size: scheduler.expansion.size + flipFlops * timing.target.size.flipFlop,
    finish: () => insertRegisters(scheduler.circuit, stageOf, stages, timing),
  };
}

function forLatency(structures: Iterable<Circuit>, timing: Timing): Pipelining {
  const schedule = (circuit: Circuit): Scheduler => new Scheduler(circuit, timing.target, timing);
  const leastOf = (scheduler: Scheduler): number => scheduler.fewestStages(Number.POSITIVE_INFINITY);
  let best: { scheduler: Scheduler; stages: number; period: number; keepsWishes: boolean } | undefined;
  for (const circuit of structures) {
    if (best) {
      const { stages, keepsWishes } = best;
      const scheduler = schedule(keepsWishes ? circuit : withoutWishes(circuit));
      const goal = best.period * WORTH_CHANGING;
      if (scheduler.fewestStages(goal) <= stages)
        best = { ...best, scheduler, period: scheduler.shortestPeriod(stages, goal) };
      continue;
    }
    const plain = withoutWishes(circuit);
    if (needsNoRegister(plain, timing))
      return { stages: 0, size: 0, finish: () => insertRegisters(plain, () => 0, 0, timing) };
    const unmarked = schedule(plain);
    const fewest = leastOf(unmarked);
    if (!Number.isFinite(fewest))
      throw new TimingError('a cut or a late port would break a feedback loop or a handshake');
    const stages = timing.stages ?? Math.max(fewest, timing.leastStages ?? 0);
    if (stages < fewest)
      throw new TimingError(`the cuts and ports need ${fewest} stages, not ${stages}`, {
        fewestStages: fewest,
      });
    const marked = plain === circuit ? unmarked : schedule(circuit);
    const keepsWishes = leastOf(marked) <= stages;
    const scheduler = keepsWishes ? marked : unmarked;
    best = {
      scheduler,
      stages,
      keepsWishes,
      period: scheduler.shortestPeriod(stages, scheduler.unlimitedPeriod()),
    };
  }
  const { scheduler, stages, period } = best as NonNullable<typeof best>;
  const relaxed = period * BALANCE_SLACK;
  // Packing into LUTs is greedy, so a longer period now and then needs more stages.
  return placed(scheduler, stages, scheduler.fewestStages(relaxed) <= stages ? relaxed : period, timing);
}

function needsNoRegister({ signals }: Circuit, { stages, leastStages, late, early }: Timing): boolean {
  const counts = [stages ?? leastStages, ...Object.values({ ...late, ...early })];
  return !counts.some(Boolean) && !signals.some(({ op }) => op.kind === 'boundary');
}

function forClock(structures: Iterable<Circuit>, timing: Timing, period: number): Pipelining {
  let best: Pipelining | undefined;
  let nearest: TimingError | undefined;
  for (const circuit of structures) {
    const scheduler = new Scheduler(withoutWishes(circuit), timing.target, timing, period);
    // Logic behind a handshake may fit the period, and not the margin.
    const aim = [period * (1 - timing.target.margin), period].find((time) =>
      Number.isFinite(scheduler.fewestStages(time)),
    );
    if (aim !== undefined) {
      const next = placed(
        scheduler,
        Math.max(scheduler.fewestStages(aim), timing.leastStages ?? 0),
        aim,
        timing,
      );
      if (!best || next.size < best.size) best = next;
    } else if (!best) {
      const error = obstacle(scheduler, period);
      if (!nearest || (error.help.period ?? Infinity) < (nearest.help.period ?? Infinity)) nearest = error;
    }
  }
  if (best) return best;
  throw nearest;
}

/** Says what keeps a circuit from a clock period. */
function obstacle(scheduler: Scheduler, wanted: number): TimingError {
  if (!Number.isFinite(scheduler.fewestStages(Number.POSITIVE_INFINITY)))
    return new TimingError('a cut or a late port would break a feedback loop or a handshake');
  const { task, period } = scheduler.slowestTask();
  if (period <= wanted)
    return new TimingError('the logic behind a handshake must fit in one cycle, and does not', {
      period: wanted,
    });
  const [first] = task.signals;
  const isProduct = scheduler.expansion.isInBlock(first);
  if (task.signals.length === 1 || !task.signals.some((signal) => signal.holdsState))
    return new TimingError(`${first} in ${first.scope.name} is one operation`, { period, isProduct });
  const state = task.signals.filter((signal) => signal.holdsState).sort((a, b) => b.width - a.width);
  const names = state.slice(0, 3).map((signal) => signal.name);
  return new TimingError(`the feedback loop through ${names.join(', ')} cannot be cut`, { period });
}
