import { InputError, quote } from '../../base/errors.js';
import { BATCH_LENGTH, interleaved, slice } from '../batches.js';
import { KeyColumn } from '../keys/groups.js';
import type { Shard } from '../shards.js';
import type { Batch, Batches, Request, Rows, Source } from '../source.js';
import { counted, listed } from '../wording.js';
import { keyBatches, numberBatches } from './cells.js';
import type { ColumnarFile, ColumnType, Field } from './column.js';

const isNumeric = ({ kind }: ColumnType): boolean => kind === 'number' || kind === 'decimal';

function contentOf(type: ColumnType): string {
  return type.kind === 'other' ? type.what : type.kind === 'text' ? 'text' : `${type.kind} values`;
}

function findField(name: string, fields: readonly Field[], text: string): number {
  const position = /^\d+$/.test(text) ? Number(text) : 0;
  if (position >= 1 && position <= fields.length) return position - 1;
  for (const fold of [(title: string) => title, (title: string) => title.normalize().trim().toLowerCase()]) {
    const matches = fields.flatMap((field, index) => (fold(field.name) === fold(text) ? [index] : []));
    if (matches.length === 1) return matches[0];
    if (matches.length > 1) {
      const positions = listed(matches, (index) => String(index + 1));
      throw new InputError(
        `${name}: columns ${positions} are all called ${quote(text)}; pick one by its position`,
      );
    }
  }
  throw new InputError(
    `${name} has no column ${quote(text)}; its columns are ${listed(fields, (field) => quote(field.name))}`,
  );
}

/** Without names, every numeric column but booleans, keys and the index that pandas saves. */
function chooseFields(
  name: string,
  fields: readonly Field[],
  keys: readonly number[],
  request: Request,
): number[] {
  if (request.column?.length) return request.column.map((text) => findField(name, fields, text));
  const all = fields.map((_, index) => index).filter((index) => !keys.includes(index));
  const chosen = all.filter((index) => {
    const { type, name: title } = fields[index];
    return (
      isNumeric(type) &&
      !(type.kind === 'number' && type.format.width === 1) &&
      !/^__index_level_\d+__$/.test(title)
    );
  });
  const names = (indices: number[]): string => listed(indices, (index) => quote(fields[index].name));
  if (chosen.length === 0) {
    const contents = listed(
      all,
      (index) => `${quote(fields[index].name)} (${contentOf(fields[index].type)})`,
    );
    throw new InputError(`${name} has no numeric column${contents && `, only ${contents}`}`);
  }
  if (request.wanted && chosen.length !== request.wanted) {
    const advice =
      request.wanted === 1
        ? 'pick one with --column or FILE:NAME, or give --all-columns'
        : 'give --column twice, or a second file';
    throw new InputError(
      `${name} has ${counted(chosen.length, 'numeric column')}; ${advice}: ${names(chosen)}`,
    );
  }
  const others = all.filter((index) => !chosen.includes(index));
  if (others.length > 0)
    request.onNote?.(`${name}: left out ${counted(others.length, 'column')}: ${names(others)}`);
  return chosen;
}

/** Hands out a column's rows in any lengths, whatever those of its pages. */
class Cursor<Piece extends Batch | Int32Array> {
  #piece: Piece | undefined;
  #at = 0;
  #length = 0;

  constructor(
    private readonly pieces: Iterator<Piece>,
    private readonly damaged: (reason: string) => Error,
  ) {}

  /** How many rows can be taken at once; 0 at the end. */
  ready(): number {
    try {
      while (this.#at === this.#length) {
        const next = this.pieces.next();
        if (next.done) return 0;
        const piece: Batch | Int32Array = next.value;
        [this.#piece, this.#at, this.#length] = [
          next.value,
          0,
          (piece instanceof Int32Array ? piece : piece.values).length,
        ];
      }
    } catch (error) {
      throw error instanceof InputError ? error : this.damaged((error as Error).message);
    }
    return this.#length - this.#at;
  }

  take(rows: number): Piece {
    const piece = this.#piece as Batch | Int32Array;
    const start = this.#at;
    this.#at += rows;
    return (
      piece instanceof Int32Array ? piece.subarray(start, this.#at) : slice(piece, start, this.#at)
    ) as Piece;
  }
}

/** A Parquet or Arrow file as a table. Only the chosen columns are read, a page at a time. */
export function columnarSource(name: string, file: ColumnarFile, request: Request): Source {
  const { fields } = file;
  const keyFields = (request.keys ?? []).map((text) => findField(name, fields, text));
  const chosen = chooseFields(name, fields, keyFields, request);
  const place = (index: number): string => `${name}, column ${quote(fields[index].name)}`;
  for (const index of [...chosen, ...keyFields]) {
    const { type } = fields[index];
    const isValue = chosen.includes(index);
    if (isValue ? !isNumeric(type) : type.kind === 'other')
      throw new InputError(
        `${place(index)}: it holds ${contentOf(type)}, not ${isValue ? 'numbers' : 'keys'}`,
      );
  }
  const keyColumns = keyFields.map(() => new KeyColumn());
  const formats = chosen
    .map((index) => fields[index].type)
    .map((type) => (type.kind === 'number' ? type.format : undefined));
  const integerColumns = formats.map((format) => format?.family === 'integer');
  const refusesGaps = request.refuseGaps || (request.rectangular && chosen.length > 1);

  async function* rows(shard?: Shard): AsyncGenerator<Rows> {
    const cursor = <Piece extends Batch | Int32Array>(
      index: number,
      pieces: Iterator<Piece>,
    ): Cursor<Piece> =>
      new Cursor(pieces, (reason) => new InputError(`${place(index)}: it is damaged: ${reason}`));
    const values = chosen.map((index) =>
      cursor(index, numberBatches(file.pages(index, shard), fields[index].type)),
    );
    const keys = keyFields.map((index, i) =>
      cursor(index, keyBatches(file.pages(index, shard), fields[index].type, keyColumns[i])),
    );
    let [passed, nulls] = [0, 0];
    for (;;) {
      const length = [...values, ...keys].reduce(
        (least, each) => Math.min(least, each.ready()),
        BATCH_LENGTH,
      );
      if (length === 0) break;
      const columns = values.map((each) => each.take(length));
      for (const [i, { gaps = [] }] of columns.entries()) {
        if (refusesGaps && gaps.length > 0)
          throw new InputError(
            `${place(chosen[i])}: the null in row ${passed + gaps[0] + 1} leaves a hole in the matrix`,
          );
        nulls += gaps.length;
      }
      yield { columns, keys: keys.map((each) => each.take(length)) };
      passed += length;
      request.onProgress?.((passed / file.rows) * (shard?.count ?? 1) * file.size, file.size);
    }
    if (nulls > 0) request.onNote?.(`${name}: skipped ${counted(nulls, 'null')}`);
  }
  async function* batches(shard?: Shard): Batches {
    for await (const { columns } of rows(shard)) yield interleaved(columns);
  }
  return {
    name,
    format: new Set(formats).size === 1 ? formats[0] : undefined,
    columns: chosen.length,
    titles: () => chosen.map((index) => fields[index].name),
    integers: integerColumns.every(Boolean),
    integerColumns,
    keys: { columns: keyColumns, titles: keyFields.map((index) => fields[index].name) },
    inOrder: batches,
    part: batches,
    rows,
  };
}
