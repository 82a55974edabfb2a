import { counted } from '../wording.js';

const NOUNS = ['empty or NA cell', 'empty row', 'total'];

/** What a reader of rows met besides data. The tallies of a table's parts add up. */
export interface Tally {
  /** A count for each of `NOUNS`. */
  readonly skipped: readonly number[];
  /** Rows labelled as totals that were counted, as nobody said what to do with them. */
  readonly keptTotals: number;
}

export function addTallies(tallies: readonly Tally[]): Tally {
  const total = (count: (tally: Tally) => number): number =>
    tallies.reduce((sum, tally) => sum + count(tally), 0);
  return {
    skipped: NOUNS.map((_, i) => total(({ skipped }) => skipped[i])),
    keptTotals: total(({ keptTotals }) => keptTotals),
  };
}

export function* notesOnTally({ skipped, keptTotals }: Tally): Generator<string> {
  const parts = skipped.flatMap((count, i) => (count > 0 ? counted(count, NOUNS[i]) : []));
  if (parts.length > 0) yield `skipped ${parts.join(' and ')}`;
  if (keptTotals > 0)
    yield `counted ${counted(keptTotals, 'row')} labelled as a total among the others; --totals skip leaves such rows out`;
}
