import { InputError, quote } from '../../base/errors.js';
import type { KeyColumn } from '../keys/groups.js';
import type { Batch, Request } from '../source.js';
import { counted } from '../wording.js';
import { QUOTE } from './ascii.js';
import { Collector } from './collector.js';
import { type Columns, LIST } from './columns.js';
import type { Layout } from './layout.js';
import { cellText, NO_DELIMITER, RecordSplitter } from './records.js';
import { usedWidth } from './sample.js';
import { isMissing, type Notation, whyNoNumber } from './spelling.js';
import { SummaryRows } from './summary-rows.js';
import { notesOnTally } from './tally.js';

/** A table, and what to read of it. */
export interface Plan {
  readonly name: string;
  readonly layout: Layout;
  readonly columns: Columns;
  readonly chosen: readonly number[] | typeof LIST;
  readonly keys: readonly { readonly position: number; readonly column: KeyColumn }[];
  /** For each chosen column, or for a whole list, whether it holds integers. */
  readonly integers: readonly boolean[];
  readonly notation: Notation;
  readonly request: Request;
}

/** Reads the chosen cells of a table's rows, and checks the rows. */
export class RowReader {
  private readonly collector: Collector;
  private readonly keyIds: number[][];
  /** The lines passed so far. */
  private lines = 0;
  private missingCells = 0;
  private blankRows = 0;
  private blankRowsAtEnd = 0;
  readonly summaries: SummaryRows;
  private readonly splitter: RecordSplitter;
  private readonly fewestCells: number;
  private readonly mostCells: number;
  private readonly here = (): string => this.place();

  /** `firstLine` is only called for a message, because a shard has to count the lines before it. */
  constructor(
    private readonly plan: Plan,
    private readonly firstLine: () => number,
    isCut = false,
  ) {
    const { layout, chosen, request, notation } = plan;
    this.collector = new Collector(request, notation);
    this.keyIds = plan.keys.map(() => []);
    this.splitter = new RecordSplitter(layout.delimiter);
    const used = usedWidth(layout.body.filter((row) => row.width === layout.width));
    this.fewestCells = chosen === LIST ? 0 : used;
    this.mostCells = chosen === LIST ? Number.POSITIVE_INFINITY : layout.width;
    this.summaries = new SummaryRows(layout, request.totals, isCut);
  }

  place(line = this.lines): string {
    return `${this.plan.name}, line ${this.firstLine() + line}`;
  }

  /** Reads the records that start before `end`, and returns where it stopped. */
  read(bytes: Buffer, end: number): number {
    const { splitter, collector } = this;
    const single = this.plan.layout.delimiter === NO_DELIMITER && this.keyIds.length === 0;
    let at = 0;
    while (at < end) {
      if (single) {
        const before = collector.length;
        at = collector.addLines(bytes, at, end, this.plan.integers[0]);
        this.lines += collector.length - before;
        if (collector.length > before) this.blankRowsAtEnd = 0;
        if (at >= end) break;
      }
      const next = splitter.split(bytes, at);
      if (next < 0) break;
      this.readRecord(bytes);
      this.lines += splitter.lines;
      at = next;
    }
    return at;
  }

  /** The rows since the last call. */
  take(): Batch {
    return { ...this.collector.take(), keys: this.keyIds.map((ids) => Int32Array.from(ids.splice(0))) };
  }

  /** Says what was skipped. `atEnd` is false for a shard that stops before the last row. */
  report(atEnd: boolean): void {
    const { summaries, plan } = this;
    const emptyRows = this.blankRows - (atEnd ? this.blankRowsAtEnd : 0);
    const tally = { skipped: [this.missingCells, emptyRows, summaries.skipped], keptTotals: summaries.kept };
    plan.request.onTally?.(tally);
    for (const text of notesOnTally(tally)) plan.request.onNote?.(`${plan.name}: ${text}`);
  }

  private readRecord(bytes: Buffer): void {
    const { splitter } = this;
    const { chosen, integers, layout, request } = this.plan;
    const filled = splitter.filled();
    // In a single column, pandas writes a missing value as "" to tell it from an empty row.
    const quotedBlank = layout.delimiter === NO_DELIMITER && bytes[splitter.starts[0]] === QUOTE;
    if (filled === 0 && !quotedBlank) {
      this.blankRows++;
      this.blankRowsAtEnd++;
      return;
    }
    this.blankRowsAtEnd = 0;
    const isSummary = this.summaries.matches(splitter, bytes, this.lines, this.here);
    if (isSummary && request.totals === 'skip') return;
    if (splitter.count < this.fewestCells || filled > this.mostCells) {
      const text = bytes.toString('utf8', splitter.starts[0], splitter.ends[filled - 1]);
      throw new InputError(
        `${this.place()}: ${quote(text)} has ${counted(splitter.count, 'cell')}, where other rows have ${layout.width}`,
      );
    }
    const missing = this.missingCells;
    const count = chosen === LIST ? filled : chosen.length;
    if (chosen === LIST)
      for (let column = 0; column < filled; column++) this.readCell(bytes, column, integers[0]);
    else for (let i = 0; i < count; i++) this.readCell(bytes, chosen[i], integers[i]);
    for (let i = 0; i < this.keyIds.length; i++) this.keyIds[i].push(this.readKey(bytes, i));
    if (!isSummary && this.missingCells - missing < count) this.summaries.passData();
  }

  private readKey(bytes: Buffer, key: number): number {
    const { position, column } = this.plan.keys[key];
    const { count, starts, ends } = this.splitter;
    return position < count
      ? column.ofBytes(bytes, starts[position], ends[position], cellText)
      : column.ofLabel('');
  }

  private readCell(bytes: Buffer, column: number, isInteger: boolean): void {
    const { splitter, collector } = this;
    const { notation, columns, chosen, request } = this.plan;
    try {
      const present = column < splitter.count && splitter.starts[column] < splitter.ends[column];
      if (present && collector.add(bytes, splitter.starts[column], splitter.ends[column], isInteger)) return;
      const text = present ? splitter.text(bytes, column) : '';
      if (!isMissing(text)) throw new InputError(`${quote(text)} ${whyNoNumber(text, notation)}`);
      if (request.refuseGaps || (request.rectangular && chosen !== LIST && chosen.length > 1)) {
        throw new InputError(`${text ? quote(text) : 'an empty cell'} leaves a hole in the matrix`);
      }
      collector.addGap();
      this.missingCells++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${this.place()}, column ${columns.describe(column)}: ${error.message}`);
    }
  }
}
