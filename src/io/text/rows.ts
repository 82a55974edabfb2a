import { InputError, quote } from '../../base/errors.js';
import type { Request } from '../source.js';
import { counted } from '../wording.js';
import { LOWER_CASE, QUOTE } from './ascii.js';
import { Collector } from './collector.js';
import { type Columns, LIST } from './columns.js';
import type { Layout } from './layout.js';
import { NO_DELIMITER, RecordSplitter } from './records.js';
import { usedWidth } from './sample.js';
import { isMissing, type Notation, whyNoNumber } from './spelling.js';

/** A table, and what to read of it. */
export interface Plan {
  readonly name: string;
  readonly layout: Layout;
  readonly columns: Columns;
  readonly chosen: readonly number[] | typeof LIST;
  readonly notation: Notation;
  readonly request: Request;
}

const TOTAL_LABEL = /^(?:(?:grand |sub)?totals?|sum):?$/i;
const TOTAL_INITIALS = [...Buffer.from('gst')];

/** Reads the chosen cells of a table's rows, and checks the rows. */
export class RowReader {
  readonly collector: Collector;
  /** The lines passed so far. */
  private lines = 0;
  private missingCells = 0;
  private blankRows = 0;
  private blankRowsAtEnd = 0;
  private totalRows = 0;
  /** Where the latest row is, if it is labelled as a total. */
  private totalAt: number | undefined;
  private readonly splitter: RecordSplitter;
  private readonly fewestCells: number;
  private readonly mostCells: number;
  private readonly labelColumn: number | undefined;

  /** `firstLine` is only called for a message, because a shard has to count the lines before it. */
  constructor(
    private readonly plan: Plan,
    private readonly firstLine: () => number,
  ) {
    const { layout, chosen, request, notation } = plan;
    this.collector = new Collector(request, notation);
    this.splitter = new RecordSplitter(layout.delimiter);
    const used = usedWidth(layout.body.filter((row) => row.width === layout.width));
    this.fewestCells = chosen === LIST ? 0 : used;
    this.mostCells = chosen === LIST ? Number.POSITIVE_INFINITY : layout.width;
    const numeric = new Set(layout.numeric);
    const label = layout.body[0].cells.findIndex((_, column) => !numeric.has(column));
    // A totals row often has its label in a first column of numbers, such as years.
    this.labelColumn = layout.width === 1 || request.totals === 'keep' ? undefined : Math.max(label, 0);
  }

  place(line = this.lines): string {
    return `${this.plan.name}, line ${this.firstLine() + line}`;
  }

  /** Reads the records that start before `end`, and returns where it stopped. */
  read(bytes: Buffer, end: number): number {
    const { splitter, collector } = this;
    const single = this.plan.layout.delimiter === NO_DELIMITER;
    let at = 0;
    while (at < end) {
      if (single) {
        const before = collector.length;
        at = collector.addLines(bytes, at, end);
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

  /** Says what was skipped. `atEnd` is false for a shard that stops before the last row. */
  finish(atEnd: boolean): void {
    if (atEnd && this.totalAt !== undefined) {
      throw new InputError(
        `${this.place(this.totalAt)}: the last row is labelled as a total; give --totals skip to leave it out, or --totals keep`,
      );
    }
    const skipped = [
      [this.missingCells, 'empty or NA cell'],
      [this.blankRows - (atEnd ? this.blankRowsAtEnd : 0), 'empty row'],
      [this.totalRows, 'total'],
    ] as const;
    const parts = skipped.filter(([count]) => count > 0).map(([count, noun]) => counted(count, noun));
    if (parts.length > 0) this.plan.request.onNote?.(`${this.plan.name}: skipped ${parts.join(' and ')}`);
  }

  private readRecord(bytes: Buffer): void {
    const { splitter } = this;
    const { chosen, layout, request } = this.plan;
    const filled = splitter.filled();
    // In a single column, pandas writes a missing value as "" to tell it from an empty row.
    const quotedBlank = layout.delimiter === NO_DELIMITER && bytes[splitter.starts[0]] === QUOTE;
    if (filled === 0 && !quotedBlank) {
      this.blankRows++;
      this.blankRowsAtEnd++;
      return;
    }
    this.blankRowsAtEnd = 0;
    this.totalAt = undefined;
    if (
      this.labelColumn !== undefined &&
      (this.saysTotal(bytes, 0) || this.saysTotal(bytes, this.labelColumn))
    ) {
      if (request.totals === 'skip') {
        this.totalRows++;
        return;
      }
      this.totalAt = this.lines;
    }
    if (splitter.count < this.fewestCells || filled > this.mostCells) {
      const text = bytes.toString('utf8', splitter.starts[0], splitter.ends[filled - 1]);
      throw new InputError(
        `${this.place()}: ${quote(text)} has ${counted(splitter.count, 'cell')}, where other rows have ${layout.width}`,
      );
    }
    if (chosen === LIST) for (let column = 0; column < filled; column++) this.readCell(bytes, column);
    else for (let i = 0; i < chosen.length; i++) this.readCell(bytes, chosen[i]);
  }

  private saysTotal(bytes: Buffer, column: number): boolean {
    const { starts, ends, count } = this.splitter;
    if (column >= count || ends[column] - starts[column] > 'grand totals:'.length) return false;
    return (
      TOTAL_INITIALS.includes(bytes[starts[column]] | LOWER_CASE) &&
      TOTAL_LABEL.test(this.splitter.text(bytes, column))
    );
  }

  private readCell(bytes: Buffer, column: number): void {
    const { splitter, collector } = this;
    const { notation, columns, chosen, request } = this.plan;
    try {
      const present = column < splitter.count && splitter.starts[column] < splitter.ends[column];
      if (present && collector.add(bytes, splitter.starts[column], splitter.ends[column])) return;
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
