import { InputError, quote } from '../../base/errors.js';
import type { Request } from '../source.js';
import { chooseDelimiter, declaredDelimiter, refuseOpenQuote } from './delimiter.js';
import { BLANKS, type Delimiter, NO_DELIMITER } from './records.js';
import { headerOverIndex, isNumberedHeader } from './row-index.js';
import { hasNoWord, hasNumber, type Row, type Sample, sampleRows, usedWidth, usualWidth } from './sample.js';
import { isNumber, looksMistyped } from './spelling.js';

/** Where a table's numbers are, as its first rows show. */
export interface Layout {
  readonly delimiter: Delimiter;
  /** The title and the header. */
  readonly above: readonly Row[];
  /** The sampled rows from the first row of numbers on. Never empty. */
  readonly body: readonly Row[];
  readonly width: number;
  /** The positions of the sampled columns that hold numbers. */
  readonly numeric: readonly number[];
  /** How many columns were sampled. Any beyond them are taken to hold numbers. */
  readonly sampled: number;
  /** Whether the first column only numbers the rows. It is then not among `numeric`. */
  readonly indexed: boolean;
}

export function findLayout(name: string, sample: Sample, request: Request): Layout {
  const delimiter = chooseDelimiter(name, sample, request);
  refuseOpenQuote(name, sample, [delimiter]);
  const rows = sampleRows(sample, delimiter).slice(declaredDelimiter(sample) ? 1 : 0);
  // Prose has numbers between blanks too, so there rows of nothing else are trusted first.
  const bare = delimiter === BLANKS || delimiter === NO_DELIMITER ? rows.filter(hasNoWord) : [];
  const telling = bare.length > 0 ? bare : rows.filter(hasNumber);
  if (telling.length === 0) throw noNumbers(name, sampleRows(sample, NO_DELIMITER));
  const width = usualWidth(telling);
  const typical = telling.filter((row) => row.width === width);
  const sampled = typical[0].kinds.length;
  const numeric = numericColumns(typical, sampled);

  const holds = (row: Row, kind: string): boolean => numeric.some((column) => row.kinds[column] === kind);
  const anchor = bare[0] ?? typical.find((row) => holds(row, 'number') && !holds(row, 'word')) ?? typical[0];
  // A row with a flaw or without a value, just above the first sound one, is data all the same.
  const isData = (row: Row): boolean =>
    row.width === width || delimiter !== BLANKS
      ? holds(row, 'number') || (row.width === width && !holds(row, 'word'))
      : false;
  let first = rows.indexOf(anchor);
  while (first > 0 && isData(rows[first - 1])) first--;
  // Export details such as `Year,2024` can pass for data, but not above the name that was asked for.
  const naming = rows.findIndex(
    (row) => !hasNumber(row) && request.column?.some((name) => row.cells.includes(name)),
  );
  if (naming >= first && !rows[naming].kinds.includes('missing')) first = naming + 1;
  if (first === rows.length) throw noneBelowHeader(name);

  const opening = rows[first];
  const headed = first > 0 && rows[first - 1].width >= width;
  const flawed = numeric.find((column) => opening.kinds[column] === 'word');
  const named = request.column?.some((column) => Number(column) > width && opening.cells.includes(column));
  const numbered = !headed && isNumberedHeader(opening) && headerOverIndex(opening, rows.slice(first + 1));
  if ((request.header || named || numbered) && (!headed || flawed !== undefined)) first++;
  else if (!request.header) {
    if (!headed && flawed !== undefined) throw maybeHeader(name, opening, flawed, 'is not a number');
    refuseMistypedHeader(name, rows.slice(0, first), width, numeric);
  }
  if (first === rows.length) throw noneBelowHeader(name);
  const [above, body] = [rows.slice(0, first), rows.slice(first)];
  const counting = body.filter((row) => row.width === width && row.kinds[0] === 'number');
  const overIndex = numeric[0] === 0 && numeric.length > 1 && headerOverIndex(above.at(-1), counting);
  if (overIndex) {
    above[first - 1] = overIndex;
    numeric.shift();
  }
  if (delimiter === ',' && request.delimiter === undefined) refuseSplitNumbers(name, above.at(-1), typical);
  return { delimiter, above, body, width, numeric, sampled, indexed: Boolean(overIndex) };
}

/** A few words do not disqualify a column: they are errors to report. */
function numericColumns(rows: readonly Row[], width: number): number[] {
  const columns = Array.from({ length: width }, (_, column) => column);
  const numeric = columns.filter((column) => {
    const count = (kind: string): number => rows.filter((row) => row.kinds[column] === kind).length;
    return count('number') > 0 && 2 * count('number') >= count('word');
  });
  return numeric.length > 0 || width < rows[0].width ? numeric : columns;
}

function refuseMistypedHeader(
  name: string,
  above: readonly Row[],
  width: number,
  numeric: readonly number[],
): void {
  const header = above.at(-1);
  if (!header) return;
  const [firstWord] = header.cells[0].split(' ');
  if (width === 1 && isNumber(firstWord)) throw maybeHeader(name, header, 0, 'is not a number');
  // In a single column, any line that is taken for a title could be a value.
  for (const row of width === 1 ? above : [header]) {
    const column = numeric.find((position) => looksMistyped(row.cells[position] ?? ''));
    if (column !== undefined) throw maybeHeader(name, row, column, 'looks like a mistyped number');
  }
}

/** Rows that are wider than their header may have had `1,5` or `1,234` cut in two. */
function refuseSplitNumbers(name: string, header: Row | undefined, rows: readonly Row[]): void {
  if (!header || header.width === 1 || header.width >= usedWidth(rows) || header.line !== rows[0].line - 1)
    return;
  throw new InputError(
    `${name}, line ${rows[0].line}: it has ${rows[0].width} cells under a header of ${header.width}; put numbers with a comma in quotes, or give --delimiter , if every comma separates columns`,
  );
}

function noneBelowHeader(name: string): InputError {
  return new InputError(`${name}: it has no numbers below its header`);
}

function maybeHeader(name: string, row: Row, column: number, verdict: string): InputError {
  return new InputError(
    `${name}, line ${row.line}, column ${column + 1}: ${quote(row.cells[column])} ${verdict}; if this line is a header, give --header`,
  );
}

function noNumbers(name: string, lines: readonly Row[]): InputError {
  const row = lines.find(({ cells }) => looksMistyped(cells[0])) ?? lines[1] ?? lines[0];
  if (!row) return new InputError(`${name}: no row of numbers was found`);
  return new InputError(`${name}: no row of numbers was found; line ${row.line} is ${quote(row.cells[0])}`);
}
