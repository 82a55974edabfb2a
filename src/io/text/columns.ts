import { InputError, quote } from '../../base/errors.js';
import type { Request } from '../source.js';
import { counted, listed } from '../wording.js';
import type { Layout } from './layout.js';
import { BLANKS } from './records.js';
import { hasNoWord, type Row, usedWidth } from './sample.js';
import { isDressedNumber } from './spelling.js';

/** Every cell, in reading order, however many a line has. */
export const LIST = 'list';

/** A table's columns and what its header calls them. */
export class Columns {
  /** Rows that may name the columns, the likeliest first. Units or group names can be among them. */
  private readonly headers: string[][];

  constructor(
    private readonly name: string,
    private readonly layout: Layout,
  ) {
    const used = usedWidth(layout.body.filter((row) => row.width === layout.width));
    const filled = (cells: string[]): number => cells.slice(0, layout.width).filter(Boolean).length;
    this.headers = layout.above
      .map((row) => namesIn(row, layout.delimiter === BLANKS))
      .filter((cells) => (layout.delimiter === BLANKS ? cells.length === layout.width : cells.length >= used))
      .reverse()
      .sort((a, b) => filled(b) - filled(a));
  }

  /** What the header calls a column, or else its position. */
  title(column: number): string {
    return this.headers[0]?.[column] || String(column + 1);
  }

  /** Such as `3 ("wind")`. */
  describe(column: number): string {
    const title = this.layout.width > 1 && this.headers[0]?.[column];
    return title ? `${column + 1} (${quote(title)})` : String(column + 1);
  }

  /** Without names, the numeric columns that are not `keys`. */
  choose({ column, wanted }: Request, keys: readonly number[]): readonly number[] | typeof LIST {
    if (column?.length) return column.map((text) => this.find(text));
    if (this.isList(wanted)) return LIST;
    // A column of `$5` or `3]` is not passed over as if it were text.
    const dressed = this.layout.body[0].cells.flatMap((cell, position) =>
      isDressedNumber(cell) ? [position] : [],
    );
    const numeric = [...new Set([...this.layout.numeric, ...dressed])]
      .filter((position) => !keys.includes(position))
      .sort((a, b) => a - b);
    for (let position = this.layout.sampled; position < this.layout.width; position++) numeric.push(position);
    if (numeric.length === 0) throw new InputError(`${this.name} has no numeric column besides its keys`);
    if (wanted === undefined || numeric.length === wanted) return numeric;
    const choices = listed(numeric, (position) => this.describe(position));
    const advice =
      wanted === 1
        ? 'pick one with --column or FILE:NAME, or give --all-columns'
        : 'give --column twice, or a second file';
    throw new InputError(
      `${this.name} has ${counted(numeric.length, 'numeric column')}; ${advice}: ${choices}`,
    );
  }

  /** One line of numbers, or lines of different lengths with blanks between the numbers. */
  private isList(wanted: Request['wanted']): boolean {
    const { body, width, delimiter } = this.layout;
    if (wanted === 2 || (width > 1 && this.headers.length > 0)) return false;
    if (body.length === 1 && width > 1) return wanted === 1 && hasNoWord(body[0]);
    if (delimiter !== BLANKS || wanted !== 1 || body.every((row) => row.width === width)) return false;
    const thousands = (row: Row): boolean => /^[+-]?\d{1,3}( \d{3})*([.,]\d+)?$/.test(row.cells.join(' '));
    return body.some(hasNoWord) && !body.every(thousands);
  }

  find(text: string): number {
    const { width } = this.layout;
    const position = /^\d+$/.test(text) ? Number(text) : 0;
    if (position >= 1 && position <= width) return position - 1;
    for (const fold of [(name: string) => name, (name: string) => name.normalize().trim().toLowerCase()]) {
      for (const header of this.headers) {
        const matches = header.flatMap((name, column) => (fold(name) === fold(text) ? [column] : []));
        if (matches.length === 1 && matches[0] >= width) {
          throw new InputError(
            `${this.name}: ${quote(text)} heads column ${matches[0] + 1}, but the rows have ${counted(width, 'cell')}`,
          );
        }
        if (matches.length === 1) return matches[0];
        if (matches.length === 0) continue;
        const positions = listed(matches.map((column) => String(column + 1)));
        throw new InputError(
          `${this.name}: columns ${positions} are all called ${quote(text)}; pick one by its position`,
        );
      }
    }
    throw new InputError(`${this.name} has no column ${quote(text)}; ${this.explainAbsence(text)}`);
  }

  private explainAbsence(text: string): string {
    const { above, body, width } = this.layout;
    const narrow = above.find((row) => row.cells.includes(text));
    if (narrow) {
      return `line ${narrow.line} has that name among ${counted(narrow.width, 'cell')}, but line ${body[0].line} has ${width}; pick the column by its position`;
    }
    if (this.headers.length > 0) return `its columns are ${listed(this.headers[0].map(quote))}`;
    return `it has ${counted(width, 'column')} and no header`;
  }
}

/** NumPy and gnuplot put `#` before a header. */
function namesIn({ cells }: Row, spaced: boolean): string[] {
  if (spaced && cells[0] === '#') return cells.slice(1);
  return [cells[0].replace(/^# +/, ''), ...cells.slice(1)];
}
