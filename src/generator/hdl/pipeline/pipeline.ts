import { type Circuit, transform } from '../circuit.js';
import { namesOf } from '../hierarchy.js';
import { Signal } from '../signal.js';
import { type DelayModel, delayOf, periodOf } from './delay-model.js';
import { type Control, insertRegisters } from './insert.js';
import { feedbackLoops } from './loops.js';
import { type PortTiming, Scheduler } from './schedule.js';
import { splitAdders } from './split-adders.js';

export interface Timing extends PortTiming, Control {
  readonly model: DelayModel;
  /** Exactly this many rows of registers. With no period either: as few as the cuts and ports need. */
  readonly stages?: number;
  /** Where the number of rows is left open, there are at least this many. */
  readonly leastStages?: number;
  /** As few rows as meet this clock period, in nanoseconds. */
  readonly period?: number;
  /** Names of signals that must be registered before they are used. */
  readonly cuts?: readonly string[];
}

/** A request that no placement of registers can meet. */
export class TimingError extends Error {
  override readonly name = 'TimingError';

  constructor(
    message: string,
    /** Set where more stages would help. */
    readonly fewestStages?: number,
  ) {
    super(message);
  }
}

/** Stages may be this much longer than the best balance, where that saves flip-flops. */
const BALANCE_SLACK = 1.02;
/** Splitting adders costs logic, so it must shorten the period by this much. */
const WORTH_SPLITTING = 0.93;

/** Adds registers to a circuit. It then behaves as before, `stages` cycles later. */
export function pipeline(source: Circuit, timing: Timing): { circuit: Circuit; stages: number } {
  const plan =
    timing.period === undefined ? planLatency(source, timing) : planClock(source, timing, timing.period);
  const { scheduler, stages, period } = plan;
  return {
    circuit: insertRegisters(scheduler.circuit, scheduler.assign(stages, period), stages, timing),
    stages,
  };
}

interface Plan {
  readonly scheduler: Scheduler;
  readonly stages: number;
  readonly period: number;
}

function planLatency(source: Circuit, timing: Timing): Plan {
  const { model } = timing;
  const unlimited = periodOf(source.signals, model);
  const [suggested, plain] = [true, false].map(
    (keep) => new Scheduler(withCuts(source, timing, keep), model, timing),
  );
  const fewest = plain.fewestStages(unlimited);
  if (!Number.isFinite(fewest))
    throw new TimingError('a cut or a late port would break a feedback loop or a handshake');
  const stages = timing.stages ?? Math.max(fewest, timing.leastStages ?? 0);
  if (stages < fewest)
    throw new TimingError(`the cuts and ports need ${fewest} stages, not ${stages}`, fewest);

  const whole = suggested.fewestStages(unlimited) <= stages ? suggested : plain;
  if (stages === 0) return { scheduler: whole, stages, period: unlimited };
  let best = { scheduler: whole, period: whole.shortestPeriod(stages, unlimited) };
  const ideal = (unlimited - model.register) / (stages + 1);
  for (const scheduler of finerSchedulers(whole.circuit, timing, ideal)) {
    const goal = best.period * WORTH_SPLITTING;
    if (scheduler.fewestStages(goal) <= stages)
      best = { scheduler, period: scheduler.shortestPeriod(stages, goal) };
  }
  return { scheduler: best.scheduler, stages, period: best.period * BALANCE_SLACK };
}

function planClock(source: Circuit, timing: Timing, period: number): Plan {
  const circuit = withCuts(source, timing, false);
  const { model } = timing;
  const schedulers = [
    new Scheduler(circuit, model, timing),
    ...finerSchedulers(circuit, timing, period - model.register),
  ];
  const plans = schedulers.map((scheduler) => ({
    scheduler,
    stages: Math.max(scheduler.fewestStages(period), timing.leastStages ?? 0),
    period,
  }));
  const best = plans.reduce((fewest, plan) => (plan.stages < fewest.stages ? plan : fewest));
  if (Number.isFinite(best.stages)) return best;
  throw new TimingError(obstacle(schedulers[schedulers.length - 1], timing, period));
}

/** Schedulers for the same circuit with its adders in ever shorter pieces. */
function finerSchedulers(circuit: Circuit, timing: Timing, stageDelay: number): Scheduler[] {
  return [1, 2, 4].flatMap((pieces) => {
    const split = splitAdders(circuit, timing.model, stageDelay / pieces);
    return split ? new Scheduler(split, timing.model, timing) : [];
  });
}

/** Puts a boundary after each signal that the caller cuts, and keeps or drops the author's own. */
function withCuts(circuit: Circuit, { cuts = [] }: Timing, keepSuggested: boolean): Circuit {
  const unknown = cuts.find((name) => !circuit.signals.some((signal) => namesOf(signal).includes(name)));
  if (unknown !== undefined) {
    throw new TimingError(
      `there is no signal ${JSON.stringify(unknown)} to cut; use a wire's name in the unpipelined Verilog`,
    );
  }
  if (cuts.length === 0 && !circuit.signals.some(({ op }) => op.kind === 'boundary')) return circuit;
  return transform(circuit, {
    replace: (copy, original) => {
      if (copy.op.kind === 'boundary' && !keepSuggested) return copy.operands[0];
      return cuts.length > 0 && namesOf(original).some((name) => cuts.includes(name))
        ? new Signal({ kind: 'boundary' }, copy.width, [copy], copy.scope)
        : copy;
    },
  });
}

/** Says what keeps a circuit from a clock period. */
function obstacle({ circuit }: Scheduler, { model }: Timing, period: number): string {
  const reach = (slowest: number): string => `can reach ${Math.floor(1000 / slowest)} MHz at most`;
  const [loop] = feedbackLoops(circuit).sort((a, b) => periodOf(b, model) - periodOf(a, model));
  if (loop && periodOf(loop, model) > period) {
    const state = loop.filter((signal) => signal.holdsState).sort((a, b) => b.width - a.width);
    const names = state
      .slice(0, 3)
      .map((signal) => signal.name)
      .join(', ');
    return `the feedback loop through ${names} cannot be cut, and ${reach(periodOf(loop, model))}`;
  }
  const slowest = circuit.signals.reduce((a, b) => (delayOf(b, model) > delayOf(a, model) ? b : a));
  const alone = delayOf(slowest, model) + model.register;
  if (alone > period) return `${slowest} in ${slowest.scope.name} is one operation, and ${reach(alone)}`;
  return 'the logic behind a handshake or a cut must fit in one cycle, and does not';
}
