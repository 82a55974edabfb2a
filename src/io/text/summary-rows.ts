import { InputError, quote } from '../../base/errors.js';
import type { Request } from '../source.js';
import { LOWER_CASE } from './ascii.js';
import type { Layout } from './layout.js';
import type { RecordSplitter } from './records.js';

const SUMMARY = /^(?:(?:grand |sub-?)?totals?|sum|average|avg|mean|median):?$/i;
/** These name people and things too, so they only count below another summary. */
const FURTHER_SUMMARY = /^(?:min|max|minimum|maximum|count|std|stdev|sd|variance):?$/i;
const LONGEST_LABEL = 'grand totals:'.length;
const INITIALS = new Uint8Array(256);
for (const byte of Buffer.from('acgmstv')) INITIALS[byte] = 1;

/** Follows the rows that sum up others, such as `Total` and `Average`, which would be counted twice. */
export class SummaryRows {
  skipped = 0;
  /** The first summary row that no row of data has followed yet. */
  pending: { readonly line: number; readonly label: string } | undefined;
  private amidData = 0;
  private dataSeen = false;
  private readonly labelColumns: readonly number[];

  /** `isCut` says that the rows above are another shard's. */
  constructor(
    { numeric, body, width }: Layout,
    private readonly totals: Request['totals'],
    private readonly isCut: boolean,
  ) {
    const label = body[0].cells.findIndex((_, column) => !numeric.includes(column));
    // A totals row often has its label in a first column of numbers, such as years.
    this.labelColumns = width === 1 || totals === 'keep' ? [] : [...new Set([0, Math.max(label, 0)])];
  }

  /** Whether the record that was just split is a summary. */
  matches(splitter: RecordSplitter, bytes: Buffer, line: number, place: () => string): boolean {
    const { starts, ends, count } = splitter;
    for (const column of this.labelColumns) {
      if (column >= count || ends[column] - starts[column] > LONGEST_LABEL) continue;
      if (!INITIALS[bytes[starts[column]] | LOWER_CASE]) continue;
      const label = splitter.text(bytes, column);
      if (!SUMMARY.test(label) && !(FURTHER_SUMMARY.test(label) && this.followsSummary(label, place)))
        continue;
      this.pending ??= { line, label };
      if (this.totals === 'skip') this.skipped++;
      return true;
    }
    return false;
  }

  /** Call for each other row that has a number. A footnote has none. */
  passData(): void {
    if (this.pending) this.amidData++;
    this.pending = undefined;
    this.dataSeen = true;
  }

  /** Refuses a table that ends with summaries, unless the caller said what to do with them. */
  refuseAtEnd(place: (line: number) => string): void {
    if (!this.pending || this.totals) return;
    throw new InputError(
      `${place(this.pending.line)}: the table ends with a row labelled ${quote(this.pending.label)}; give --totals skip to leave such rows out, or --totals keep`,
    );
  }

  /** The summaries among the data that were counted, as the caller did not say what to do with them. */
  get kept(): number {
    return this.totals ? 0 : this.amidData;
  }

  private followsSummary(label: string, place: () => string): boolean {
    if (this.pending || this.dataSeen || !this.isCut || !this.totals) return this.pending !== undefined;
    throw new InputError(
      `${place()}: a shard starts at ${quote(label)}, which may be a summary; use another number of shards`,
    );
  }
}
