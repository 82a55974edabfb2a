import { InputError } from '../../../base/errors.js';
import type { Random } from '../../../numbers/formats/random.js';
import type { Behaviour, Items, Protocol, Values } from '../../kit/definition/unit.js';

/** A set of items, and the outputs that it must give. */
export interface Case {
  readonly items: Items;
  readonly wanted: Values;
}

/** Aimed random cases in a run that names no count. */
export const USUAL_CASES: Readonly<Record<Protocol, number>> = {
  operator: 2000,
  stream: 200,
  programmable: 200,
};

const MOST_DIRECTED = 5000;
const LONGEST_FILLED = 1024;

/** Directed cases, then aimed random ones. A given count covers both, and goes half to each at most. */
export function* chooseCases(
  behaviour: Behaviour,
  protocol: Protocol,
  random: Random,
  count?: number,
  gapless = 1,
): Generator<Case> {
  const directed = sample(
    [...behaviour.directed()],
    count === undefined ? MOST_DIRECTED : count >> 1,
    random,
  );
  for (const items of directed) yield { items, wanted: behaviour.model(items) };
  const aimed = count === undefined ? USUAL_CASES[protocol] : count - directed.length;
  for (let i = 0; i < aimed; i++) {
    let items = behaviour.aimed(random);
    // Runs of sets that are just long enough to need no pause.
    if (gapless > 1 && gapless <= LONGEST_FILLED && i % 32 < 4) {
      while (items.length < gapless) items = [...items, ...behaviour.aimed(random)];
      items = items.slice(0, gapless);
    }
    yield { items, wanted: behaviour.model(items) };
  }
}

/** The first cases always stay: authors put the ones that they picked ahead of their grids. */
function sample(cases: Items[], count: number, random: Random): Items[] {
  if (cases.length <= count) return cases;
  const kept = count >> 1;
  return [...cases.slice(0, kept), ...random.shuffle(cases.slice(kept)).slice(0, count - kept)];
}

/** One result's operands: a row of codes for each input. */
export type Rows = readonly (readonly bigint[])[];

/** The cases that a user's rows become on their way through the unit. */
export function* casesFromRows(behaviour: Behaviour, unit: string, results: Iterable<Rows>): Generator<Case> {
  if (!behaviour.data) throw new InputError(`${unit} takes no rows of numbers; verify it without --data`);
  for (const rows of results) {
    const cases: Case[] = [];
    behaviour.data.feed(rows, (items) => {
      cases.push({ items, wanted: behaviour.model(items) });
      return cases[cases.length - 1].wanted;
    });
    yield* cases;
  }
}

const MOST_ITEMS_SHOWN = 8;

export function describeItems(items: Items): string {
  const shown = items.slice(0, MOST_ITEMS_SHOWN).map((item) =>
    Object.entries(item)
      .map(([port, value]) => `${port}=0x${value.toString(16)}`)
      .join(' '),
  );
  return shown.join('; ') + (items.length > shown.length ? `; … ${items.length} items` : '');
}
