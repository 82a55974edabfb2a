import { InputError } from '../../base/errors.js';
import { type ByteStream, CHUNK_BYTES, type Seekable } from '../bytes/stream.js';
import { KeyColumn } from '../keys/groups.js';
import { Limit } from '../limits.js';
import { type Shard, shareOf } from '../shards.js';
import type { Batches, Request, Source } from '../source.js';
import { counted, listed } from '../wording.js';
import { CR, SPACE, TAB } from './ascii.js';
import { Columns, LIST } from './columns.js';
import { findLayout, type Layout } from './layout.js';
import { countLines, eachBlock, peekLines } from './records.js';
import { type Plan, RowReader } from './rows.js';
import { takeSample } from './sample.js';
import { evidentNotation, type Notation, PLAIN } from './spelling.js';

/** Plain text, CSV or TSV. */
export async function openTable(stream: ByteStream, request: Request): Promise<Source> {
  const { name } = stream;
  const sample = await takeSample(stream);
  if (sample.last && sample.bytes.every((byte) => byte === SPACE || (byte >= TAB && byte <= CR))) {
    request.onNote?.(`${name} is empty`);
    const titles = request.keys ?? [];
    const keys = { titles, columns: titles.map(() => new KeyColumn()) };
    return { name, columns: request.column?.length || request.wanted || 1, keys, async *inOrder() {} };
  }
  const layout = findLayout(name, sample, request);
  const columns = new Columns(name, layout);
  const positions = (request.keys ?? []).map((text) => columns.find(text));
  const keys = positions.map((position) => ({ position, column: new KeyColumn() }));
  const chosen = columns.choose(request, positions);
  const integers = integerColumns(layout, chosen);
  const notation = notationOf(layout, chosen, request);
  const plan = { name, layout, columns, chosen, keys, integers, notation, request };
  for (const text of notesOn(plan)) request.onNote?.(`${name}: ${text}`);
  await stream.skip(layout.body[0].offset);
  const { file } = stream;
  return {
    name,
    columns: chosen === LIST ? 1 : chosen.length,
    titles: chosen === LIST ? undefined : () => chosen.map((column) => columns.title(column)),
    isText: true,
    integers: integers.every(Boolean),
    integerColumns: integers,
    keys: {
      columns: keys.map(({ column }) => column),
      titles: positions.map((position) => columns.title(position)),
    },
    inOrder: () => readRows(stream, new RowReader(plan, () => layout.body[0].line)),
    part: file && ((shard) => readPart(stream, file, plan, shard)),
  };
}

/** For each chosen column, whether its sampled numbers are all written as integers. */
function integerColumns({ body }: Layout, chosen: Plan['chosen']): boolean[] {
  const others = new Set<number>();
  for (const { cells, kinds } of body) {
    for (const [column, cell] of cells.entries())
      if (kinds[column] === 'number' && /[.,]\d*$(?<!,\d{3})|\d[de]/i.test(cell)) others.add(column);
  }
  return chosen === LIST ? [others.size === 0] : chosen.map((column) => !others.has(column));
}

function notationOf(
  { body, numeric, sampled }: Layout,
  chosen: Plan['chosen'],
  { decimal }: Request,
): Notation {
  if (decimal) return { mark: decimal === 'comma' ? ',' : '.', grouped: true };
  const cellsOf = (columns: readonly number[]): string[] => {
    const wanted = new Set(columns.filter((column) => column < sampled));
    return body.flatMap((row) => row.cells.filter((_, column) => wanted.has(column)));
  };
  return (
    evidentNotation(cellsOf(chosen === LIST ? numeric : chosen)) ?? evidentNotation(cellsOf(numeric)) ?? PLAIN
  );
}

function* notesOn({ layout, columns, chosen, keys, notation, request }: Plan): Generator<string> {
  const { above, body, numeric, width } = layout;
  const [first] = body;
  if (above.length === 1) yield `took line ${above[0].line} as the header`;
  else if (above.length > 1)
    yield `took lines ${above[0].line} to ${above.at(-1)?.line} as the title and header`;
  else if (
    first.kinds.includes('word') ||
    (width > 1 && numeric.some((column) => first.cells[column] === ''))
  ) {
    yield `took line ${first.line} as numbers; if it is a header, give --header`;
  }
  if (notation.mark === ',' && !request.decimal) yield 'read commas as decimal marks';
  if (chosen === LIST && body.length > 1) yield 'its lines differ in length, so it was read as one list';
  if (chosen === LIST || request.column?.length) return;
  const read = new Set(
    [...chosen, ...keys.map(({ position }) => position)].filter((column) => column < layout.sampled),
  );
  if (layout.indexed) yield 'took column 1, which has no name and counts up, as the row index';
  else if (width > 1 && read.has(0) && above.at(-1)?.width === width && above.at(-1)?.cells[0] === '')
    yield 'read column 1 as data, though it has no name';
  const others = first.cells
    .slice(0, width)
    .flatMap((cell, column) =>
      read.has(column) || !cell || (layout.indexed && column === 0) ? [] : [columns.describe(column)],
    );
  if (others.length > 0)
    yield `left out ${counted(others.length, 'column')} without numbers: ${listed(others)}`;
}

/** Reads the records that start before the byte at `end`. */
async function* readRows(stream: ByteStream, reader: RowReader, end = Number.POSITIVE_INFINITY): Batches {
  const blocksUpTo = (last: number): AsyncGenerator<void> =>
    eachBlock(
      stream,
      (bytes, to) => reader.read(bytes, to),
      () => reader.place(),
      last,
    );
  for await (const _ of blocksUpTo(end)) yield reader.take();
  if (stream.position > end) {
    throw new InputError(
      `${reader.place()}: --shard cannot split this file, because a quoted cell above holds a line end`,
    );
  }
  const atEnd = end >= (stream.file?.size ?? 0);
  reader.report(atEnd);
  // Whether a total ends the table shows only in the next shard's rows.
  const total = reader.summaries.pending;
  if (total && !atEnd) {
    for await (const _ of blocksUpTo(Number.POSITIVE_INFINITY)) {
      reader.take();
      if (reader.summaries.pending !== total) return;
    }
  }
  reader.summaries.refuseAtEnd((line) => reader.place(line));
}

/** The lines in a share of the file's bytes. Each part checks that the next one starts on a record. */
async function* readPart(stream: ByteStream, file: Seekable, plan: Plan, shard: Shard): Batches {
  const top = stream.position;
  const [from, to] = shareOf(file.size - top, shard);
  const lineStartFrom = async (offset: number): Promise<number> => {
    if (offset === 0) return top;
    stream.position = top + offset - 1;
    for (let length = CHUNK_BYTES; length <= Limit.lineBytes; length *= 4) {
      const end = /\r\n?|\n/.exec((await peekLines(stream, length)).bytes.toString('latin1'));
      if (end) return Math.min(file.size, stream.position + end.index + end[0].length);
    }
    // The part in which this line starts refuses it.
    return file.size;
  };
  const end = await lineStartFrom(to);
  const start = await lineStartFrom(from);
  stream.position = start;
  yield* readRows(
    stream,
    new RowReader(plan, () => plan.layout.body[0].line + linesBetween(file, top, start), start > top),
    end,
  );
}

function linesBetween(file: Seekable, start: number, end: number): number {
  let lines = 0;
  for (let at = start; at < end; at += CHUNK_BYTES) {
    const length = Math.min(CHUNK_BYTES, end - at);
    // One byte more shows whether a CR at the end is half of CRLF.
    const bytes = file.read(at, length + 1);
    lines += countLines(bytes) - countLines(bytes.subarray(length));
  }
  return lines;
}
