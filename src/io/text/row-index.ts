// pandas and R save a table with its row numbers, in a first column that has no name.
import type { Row } from './sample.js';

/** What pandas calls such a column when it reads it back. */
const NO_NAME = /^(?:Unnamed: 0)?$/;

function countsUp(cells: readonly string[]): boolean {
  // A filtered table skips numbers, but one number alone shows nothing unless a count starts with it.
  const rises = (cell: string, i: number): boolean =>
    /^\d{1,15}$/.test(cell) && (i === 0 || Number(cell) > Number(cells[i - 1]));
  return cells.length > 0 && cells.every(rises) && (cells.length > 1 || Number(cells[0]) <= 1);
}

/** `,0,1`: pandas numbers the columns that have no names. */
export function isNumberedHeader({ cells: [corner, ...names] }: Row): boolean {
  return corner === '' && names.length > 0 && names.every((name, i) => name === String(i));
}

/** The header with a cell for the index, if the rows below have one. R's `write.table` leaves that cell out. */
export function headerOverIndex(header: Row | undefined, rows: readonly Row[]): Row | undefined {
  const width = rows[0]?.width;
  if (!header || !(width > 1) || !countsUp(rows.map(({ cells }) => cells[0]))) return undefined;
  if (header.width === width)
    return NO_NAME.test(header.cells[0]) && header.cells.slice(1).every(Boolean) ? header : undefined;
  if (header.width !== width - 1 || !rows.every(({ startsQuoted }) => startsQuoted)) return undefined;
  return { ...header, width, cells: ['', ...header.cells], kinds: ['missing', ...header.kinds] };
}
