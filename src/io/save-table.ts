import type { SchemaElement } from 'hyparquet';
import { extensionOf } from './operand.js';
import { writeContent } from './write-whole.js';

export const TABLE_EXTENSIONS = ['csv', 'tsv', 'parquet'];

export interface ResultColumn {
  readonly name: string;
  /** `exact` is for money and integers, and `float` for a column with any rounded results. */
  readonly kind: 'text' | 'count' | 'exact' | 'float';
  /** Numbers that fp64 may not hold come as their text. */
  readonly cells: Float64Array | readonly string[];
}

export function cellAt(cells: ResultColumn['cells'], row: number): string {
  const cell = cells[row];
  return Object.is(cell, -0) ? '-0' : String(cell);
}

/** Writes CSV, TSV or Parquet, whole or not at all. `-` is CSV on standard output. */
export async function saveTable(path: string, given: readonly ResultColumn[]): Promise<void> {
  // A key may be called as a statistic is, and readers need each name once.
  const taken = new Set<string>();
  const table = given
    .toReversed()
    .map((column) => {
      let { name } = column;
      while (taken.has(name)) name = `key_${name}`;
      taken.add(name);
      return { ...column, name };
    })
    .reverse();
  const extension = extensionOf(path);
  await writeContent(
    path,
    extension === 'parquet'
      ? asParquet(table)
      : asText(table, extension === 'tsv' ? '\t' : ',', path !== '-'),
  );
}

/** An apostrophe keeps a spreadsheet from running text as a formula. */
function quoted(text: string): string {
  const isFormula = /^\s*[=+\-@]|^[\t\r]/.test(text) && !/^-\d+(?:\.\d+)?$/.test(text);
  return `"${isFormula ? "'" : ''}${text.includes('"') ? text.replaceAll('"', '""') : text}"`;
}

/** JSON spells many numbers twice as fast as `String` does each. */
function numberTexts(numbers: Float64Array): string[] {
  const texts = JSON.stringify(Array.from(numbers)).slice(1, -1).split(',');
  for (let i = 0; i < texts.length; i++)
    if (numbers[i] === 0 || texts[i] === 'null') texts[i] = cellAt(numbers, i);
  return texts;
}

const ROWS_AT_ONCE = 4096;

async function* asText(
  table: readonly ResultColumn[],
  delimiter: string,
  isFile: boolean,
): AsyncGenerator<string> {
  // Without a byte-order mark, Excel takes UTF-8 for the local code page.
  const isWide = (text: string): boolean => /[\u0080-\uffff]/.test(text);
  if (
    isFile &&
    table.some(
      ({ name, kind, cells }) => isWide(name) || (kind === 'text' && (cells as string[]).some(isWide)),
    )
  )
    yield '\ufeff';
  yield `${table.map(({ name }) => (/^\w+$/.test(name) ? name : quoted(name))).join(delimiter)}\n`;
  const { length } = table[0].cells;
  for (let start = 0; start < length; start += ROWS_AT_ONCE) {
    const columns = table.map(({ kind, cells }) => {
      const some = cells.slice(start, start + ROWS_AT_ONCE);
      return some instanceof Float64Array ? numberTexts(some) : kind === 'text' ? some.map(quoted) : some;
    });
    let text = '';
    for (let row = 0; row < columns[0].length; row++) {
      for (let i = 0; i < columns.length; i++)
        text += columns[i][row] + (i < columns.length - 1 ? delimiter : '\n');
    }
    yield text;
  }
}

const MOST_DIGITS = 38;

/** Exact numbers become 64-bit integers or decimals. Those that neither holds stay text. */
function parquetColumn({
  kind,
  cells,
}: ResultColumn): Omit<SchemaElement, 'name' | 'logical_type'> & { data: unknown } {
  const asStrings = { type: 'BYTE_ARRAY', converted_type: 'UTF8', data: cells } as const;
  if (cells instanceof Float64Array)
    return kind === 'count'
      ? { type: 'INT64', data: BigInt64Array.from(cells, BigInt) }
      : { type: 'DOUBLE', data: cells };
  const readsBack = (cell: string): boolean =>
    cell.replace(/\D/g, '').length <= 15 || String(Number(cell)) === cell;
  if (kind === 'float' && cells.every(readsBack))
    return { type: 'DOUBLE', data: Float64Array.from(cells, Number) };
  if (kind === 'text' || !cells.every((cell) => /^(?:-?\d+(?:\.\d+)?|NaN)$/.test(cell))) return asStrings;
  const scale = cells.reduce((most, cell) => Math.max(most, cell.split('.')[1]?.length ?? 0), 0);
  const data = cells.map((cell) => {
    const [whole, fraction = ''] = cell.split('.');
    return cell === 'NaN' ? null : BigInt(whole + fraction.padEnd(scale, '0'));
  });
  const within = (limit: bigint): boolean =>
    data.every((integer) => integer === null || (integer < limit && integer > -limit));
  if (scale === 0 && within(2n ** 63n)) return { type: 'INT64', repetition_type: 'OPTIONAL', data };
  if (scale > MOST_DIGITS || !within(10n ** BigInt(MOST_DIGITS))) return asStrings;
  return {
    type: 'FIXED_LEN_BYTE_ARRAY',
    type_length: 16,
    converted_type: 'DECIMAL',
    precision: MOST_DIGITS,
    scale,
    repetition_type: 'OPTIONAL',
    data,
  };
}

async function* asParquet(table: readonly ResultColumn[]): AsyncGenerator<Uint8Array> {
  const { parquetWriteBuffer } = await import('hyparquet-writer');
  const columns = table.map((column) => ({
    name: column.name,
    repetition_type: 'REQUIRED' as const,
    ...parquetColumn(column),
  }));
  const buffer = parquetWriteBuffer({
    schema: [
      { name: 'root', num_children: columns.length },
      ...columns.map(({ data: _data, ...element }) => element),
    ],
    columnData: columns.map(({ name, data, type }) => ({
      name,
      data: data as unknown[],
      ...(type === 'DOUBLE' && { encoding: 'PLAIN' as const }),
    })),
    statistics: false,
    rowGroupSize: 2 ** 17,
  });
  yield new Uint8Array(buffer);
}
