import { InputError } from '../../base/errors.js';
import { TimingError } from '../hdl/pipeline/pipeline.js';
import { Estimate } from '../hdl/timing/estimate.js';
import type { Given } from '../kit/definition/options.js';
import type { Design } from '../kit/definition/unit.js';
import { TARGETS } from '../targets/index.js';
import { type Settled, settle } from './settle.js';
import { type Built, build } from './staging.js';

type Clocked = Settled & Built;

/** Resets, enables and AXI's skid register come after the stages are set, and may need them set again. */
const MOST_TIGHTENINGS = 5;

/** The cheapest design that meets `--mhz`, or the fastest for `--mhz max`. */
export function meetClock(settled: Settled, explains: boolean): Clocked {
  const outcome = cheapest(settled);
  if (!(outcome instanceof TimingError)) return outcome;
  if (outcome.help.period === undefined || !explains) throw outcome;
  const { mhz, target, isFastest } = settled.wrapping;
  const highest = highestClock(settled, outcome);
  if (highest && isFastest) return highest;
  const faster = fasterArchitecture(settled);
  const remedies = [
    ...(faster ? [`--arch ${faster} can meet it`] : []),
    ...(highest ? [`the highest clock for these options is --mhz ${highest.wrapping.mhz}`] : []),
  ];
  throw new InputError([`${mhz} MHz is too fast for ${target}: ${outcome.message}`, ...remedies].join('; '));
}

function attempt(settled: Settled): Clocked | TimingError {
  const wanted = 1000 / (settled.wrapping.mhz as number);
  let [period, reached] = [wanted, undefined as number | undefined];
  for (let tries = 0; tries <= MOST_TIGHTENINGS; tries++) {
    let built: Built;
    try {
      built = build(settled, period);
    } catch (error) {
      if (!(error instanceof TimingError)) throw error;
      if (reached === undefined) return error;
      break;
    }
    const needed = new Estimate(built.circuit, TARGETS[settled.wrapping.target]).period;
    if (needed <= wanted * (1 + 1e-9)) return { ...settled, ...built };
    reached = Math.min(reached ?? needed, needed);
    period -= Math.max(needed - wanted, 0.02 * wanted * (tries + 1));
  }
  return new TimingError('the logic of its resets and handshakes must fit in one cycle, and does not', {
    period: reached,
  });
}

/** Tries the options as given, and the designs with the same results for those that were left open. */
function cheapest(settled: Settled): Clocked | TimingError {
  const first = attempt(settled);
  // Another stream may pause where this one does not, so it is only taken where it must be.
  if (!(first instanceof TimingError) && settled.unit.protocol === 'stream') return first;
  const outcomes = [
    first,
    ...alternatives(settled).flatMap((other) => unlessRefused(() => attempt(other)) ?? []),
  ];
  const met = outcomes.filter((outcome): outcome is Clocked => !(outcome instanceof TimingError));
  if (met.length > 0) return met.reduce((best, next) => (next.size < best.size ? next : best));
  const periodOf = ({ help }: TimingError): number => help.period ?? Number.POSITIVE_INFINITY;
  return (outcomes as TimingError[]).reduce((near, next) => (periodOf(next) < periodOf(near) ? next : near));
}

function alternatives({ unit, design, given, params, top, wrapping }: Settled): Settled[] {
  const isOpen = (variant: Given): boolean =>
    Object.entries(variant).every(([option, value]) => String(given[option] ?? value) === String(value));
  const promiseOf = ({ ports, contract }: Design): string => JSON.stringify([ports, contract]);
  const seen = new Set([JSON.stringify({ ...params, name: top })]);
  // Cuts name the wires of one architecture.
  return (wrapping.cuts.length > 0 ? [] : design.alike).filter(isOpen).flatMap((variant) => {
    const other = unlessRefused(() => settle(unit, { ...given, ...variant, name: top }));
    if (!other || promiseOf(other.design) !== promiseOf(design) || seen.has(JSON.stringify(other.params)))
      return [];
    seen.add(JSON.stringify(other.params));
    return [other];
  });
}

function unlessRefused<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Follows each refusal's hint down to a clock that is met, and then closes the gap above it. */
function highestClock({ unit, given, params, wrapping }: Settled, refusal: TimingError): Clocked | undefined {
  const at = (mhz: number): Clocked | TimingError =>
    cheapest(settle(unit, { ...given, mhz, name: params.name }));
  let [refused, outcome]: [number, Clocked | TimingError] = [Math.ceil(wrapping.mhz as number), refusal];
  let mhz = refused;
  for (let step = 0.01; outcome instanceof TimingError; step = Math.min(0.5, 2 * step)) {
    const hinted = Math.floor(1000 / (outcome.help.period ?? 0));
    [refused, mhz] = [mhz, hinted < mhz ? hinted : Math.floor(mhz * (1 - step))];
    if (mhz < 1) return undefined;
    outcome = at(mhz);
  }
  // A hint is mostly exact, which the next clock up shows at once.
  for (let next = mhz + 1; next < refused; next = Math.ceil((mhz + refused) / 2)) {
    const faster = at(next);
    if (faster instanceof TimingError) refused = next;
    else [mhz, outcome] = [next, faster];
  }
  return outcome;
}

function fasterArchitecture({ unit, design, params }: Settled): string | undefined {
  const meets = (arch: string): boolean => {
    const shared = settle(unit, { arch }).parameters.map(({ name }) => [name, params[name]]);
    return !(attempt(settle(unit, { ...Object.fromEntries(shared), arch })) instanceof TimingError);
  };
  return unit.architectures.find(
    ({ name }) => name !== design.architecture.name && unlessRefused(() => meets(name)),
  )?.name;
}
