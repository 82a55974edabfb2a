export type Cell = string | number;

/** A figure, perhaps with a unit or a mark, or a dash in place of one. */
const FIGURE = /^(?:[-+−~≈<>≥]?\.?\d[\d.,]*(?:e[-+]?\d+)?\s?\S{0,3}|[-–—]?)$/;

/** Rows under their headings, in aligned columns. A column of figures is aligned to the right. */
export function textTable(headings: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const lines = [headings, ...rows].map((row) => headings.map((_, i) => oneLine(row[i] ?? '')));
  const columns = headings.map((_, i) => ({
    width: lines.reduce((widest, line) => Math.max(widest, line[i].length), 0),
    figures: lines.slice(1).every((line) => FIGURE.test(line[i])),
  }));
  const align = (cell: string, i: number): string =>
    columns[i].figures ? cell.padStart(columns[i].width) : cell.padEnd(columns[i].width);
  return lines.map((line) => line.map(align).join('  ').trimEnd()).join('\n');
}

/** Keeps users' text from breaking a row or steering the terminal. */
function oneLine(cell: Cell): string {
  return String(cell).replace(/\p{Cc}/gu, ' ');
}
