import { InputError } from '../../base/errors.js';
import { rowsOf } from '../../io/batches.js';
import { Groups, KeyColumn } from '../../io/keys/groups.js';
import type { Shard } from '../../io/shards.js';
import type { Source } from '../../io/source.js';
import { keptFor, type Statistic } from '../../numbers/exact/statistics/group-results.js';
import { type GroupState, mergeState, stateOf } from '../../numbers/exact/statistics/group-state.js';
import { GroupTotals } from '../../numbers/exact/statistics/group-totals.js';

/** What the parts of one job agree on. */
export interface Heading {
  readonly keys: readonly string[];
  readonly columns: readonly string[];
  /** For each column, whether it holds integers. */
  readonly integers: readonly boolean[];
  readonly statistics: readonly Statistic[];
  readonly population: boolean;
}

export interface TallyState {
  readonly groups: number;
  /** For each key column, each group's key. */
  readonly labels: readonly (readonly string[])[];
  readonly places: readonly (number | null)[];
  readonly totals: readonly GroupState[];
}

/** The exact totals of some columns, by group. */
export class Tally {
  readonly groups: Groups;
  readonly totals: readonly GroupTotals[];
  /** For each column of exact decimals, the most places that a value has. */
  readonly places: (number | null)[];

  constructor(
    readonly heading: Heading,
    keys: readonly KeyColumn[] = heading.keys.map(() => new KeyColumn()),
  ) {
    this.groups = new Groups(keys);
    this.totals = heading.columns.map(() => new GroupTotals(keptFor(heading.statistics)));
    this.places = heading.columns.map(() => null);
    this.#reserve();
  }

  /** An empty tally, to `read` this source into. */
  static of(source: Source, statistics: readonly Statistic[], population = false): Tally {
    const columns =
      source.titles?.() ??
      Array.from({ length: source.columns ?? 1 }, (_, i) => source.tensor ?? String(i + 1));
    const integers = source.integerColumns ?? columns.map(() => source.format?.family === 'integer');
    const heading = { keys: source.keys?.titles ?? [], columns, integers, statistics, population };
    return new Tally(heading, source.keys?.columns ?? []);
  }

  /** Where a file allows no jump, a shard takes its turn at the rows, and still learns every key in order. */
  async read(source: Source, shard?: Shard): Promise<this> {
    const turns = shard && !source.part ? shard : undefined;
    let passed = 0;
    for await (const { columns, keys } of rowsOf(source, turns ? undefined : shard)) {
      const rows = columns[0].values.length;
      const groups = this.groups.of(keys, rows);
      this.#reserve();
      if (turns)
        for (let row = 0; row < rows; row++) if (passed++ % turns.count !== turns.index - 1) groups[row] = -1;
      for (const [i, { values, gaps = [] }] of columns.entries()) {
        const own = gaps.length > 0 ? groups.slice() : groups;
        for (const gap of gaps) own[gap] = -1;
        this.totals[i].addAll(own, values);
        if (!Array.isArray(values)) continue;
        for (const term of values)
          if (term.kind === 'decimal')
            this.#notePlaces(i, term.digits === 0n ? Math.min(-term.exponent, 100) : -term.exponent);
      }
    }
    return this;
  }

  state(): TallyState {
    const { size: groups } = this.groups;
    return {
      groups,
      labels: this.groups.labels(),
      places: this.places,
      totals: this.totals.map((totals) => stateOf(totals, groups)),
    };
  }

  merge({ groups: count, labels, places, totals }: TallyState): void {
    if (labels.length !== this.groups.columns.length || totals.length !== this.totals.length)
      throw new InputError('the parts have different columns');
    const keys = labels.map((texts, i) =>
      Int32Array.from(texts, (text) => this.groups.columns[i].ofLabel(text)),
    );
    const groups = this.groups.of(keys, count);
    this.#reserve();
    for (const [i, state] of totals.entries()) {
      mergeState(this.totals[i], groups, state);
      if (places[i] !== null) this.#notePlaces(i, places[i]);
    }
  }

  #reserve(): void {
    for (const totals of this.totals) totals.reserve(this.groups.size);
  }

  #notePlaces(column: number, places: number): void {
    this.places[column] = Math.max(this.places[column] ?? 0, places);
  }
}
