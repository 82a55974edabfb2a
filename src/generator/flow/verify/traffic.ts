import type { Random } from '../../../numbers/formats/random.js';
import type { Bench } from '../../kit/definition/bench.js';
import { type Case, describeItems } from './cases.js';
import type { Link, Offer } from './link.js';

/** A unit that does nothing for this many cycles has hung. */
const PATIENCE = 100_000;
/** Cases between changes of the rates below. */
const PHASE = 16;
const GAP_RATES = [0, 0, 0, 0.2, 0.6];
const PRESSURES = [0, 0, 0.2, 0.6];
const RESET_RATE = 0.15;

/** Sends cases back to back, with gaps, under stalls, and after resets that cut work short. */
export function sendTraffic(link: Link, bench: Bench, cases: Iterable<Case>, random: Random): void {
  let [gapRate, pressure] = [0, 0];
  const persist = (step: () => boolean, problem: string): void => {
    for (let waited = 0; !step(); waited++) if (waited > PATIENCE) bench.abort(problem);
  };
  const put = (offer: Offer): void => {
    while (random.chance(gapRate)) link.cycle(undefined, pressure);
    persist(() => link.cycle(offer, pressure), 'the unit never takes the item');
  };
  const drain = (): void =>
    persist(() => link.pending === 0 || link.cycle(undefined, pressure), 'the result never comes');
  const send = ({ items, wanted }: Case, caseNumber: number, count = items.length): void => {
    for (let i = 0; i < count; i++)
      put({ item: items[i], ends: i === items.length - 1 ? { caseNumber, wanted } : undefined });
  };

  link.reset();
  for (const given of cases) {
    const caseNumber = bench.newCase(() => describeItems(given.items));
    if (caseNumber % PHASE === 0) [gapRate, pressure] = [random.pick(GAP_RATES), random.pick(PRESSURES)];
    if (caseNumber % PHASE === 0 && (caseNumber === PHASE || random.chance(RESET_RATE))) {
      drain();
      if (random.chance(0.5)) send(given, caseNumber);
      send(given, caseNumber, random.between(1, given.items.length));
      while (random.chance(0.5)) link.cycle(undefined, pressure);
      link.reset();
    }
    send(given, caseNumber);
  }
  drain();
  // A result too many would show here.
  for (let idle = 0; idle < 8; idle++) link.cycle(undefined, 0);
}
