import { InputError } from '../base/errors.js';
import { fromNumber } from '../numbers/formats/number.js';
import type { Shard } from './shards.js';
import { type Batch, type Batches, elementCount, type Rows, type Source, type Values } from './source.js';

/** Values per batch, where a reader is free to choose. */
export const BATCH_LENGTH = 2 ** 15;

/** An array of the same kind as `values`, with those at the positions that `position` gives. */
export function gather(values: Values, length: number, position: (index: number) => number): Values {
  if (Array.isArray(values)) return Array.from({ length }, (_, i) => values[position(i)]);
  const gathered = values instanceof Float32Array ? new Float32Array(length) : new Float64Array(length);
  for (let i = 0; i < length; i++) gathered[i] = values[position(i)];
  return gathered;
}

export function joinValues(pieces: readonly Values[]): Values {
  if (pieces.some(Array.isArray)) {
    return pieces.flatMap((piece) => (Array.isArray(piece) ? piece : Array.from(piece, fromNumber)));
  }
  const length = pieces.reduce((total, piece) => total + piece.length, 0);
  const joined = pieces[0] instanceof Float32Array ? new Float32Array(length) : new Float64Array(length);
  let at = 0;
  for (const piece of pieces) {
    joined.set(piece as Float64Array, at);
    at += piece.length;
  }
  return joined;
}

export function withoutGaps({ values, gaps }: Batch): Values {
  if (!gaps?.length) return values;
  let passed = 0;
  return gather(values, values.length - gaps.length, (i) => {
    while (gaps[passed] === i + passed) passed++;
    return i + passed;
  });
}

/** Every `step`th value from `first` on. */
function strided({ values, gaps }: Batch, first: number, step: number): Batch {
  return {
    values: gather(values, Math.max(0, Math.ceil((values.length - first) / step)), (i) => first + i * step),
    gaps: gaps?.filter((gap) => gap % step === first).map((gap) => (gap - first) / step),
  };
}

export function slice({ values, gaps }: Batch, start: number, end: number): Batch {
  return {
    values: Array.isArray(values) ? values.slice(start, end) : values.subarray(start, end),
    gaps: gaps?.filter((gap) => gap >= start && gap < end).map((gap) => gap - start),
  };
}

/** Columns of one length, as one batch of whole rows. */
export function interleaved(columns: readonly Batch[]): Batch {
  const { length: width } = columns;
  if (width === 1) return columns[0];
  const { length: rows } = columns[0].values;
  const isNarrow = columns.every(({ values }) => values instanceof Float32Array);
  const joined = joinValues([
    ...(isNarrow ? [] : [new Float64Array()]),
    ...columns.map(({ values }) => values),
  ]);
  return {
    values: gather(joined, rows * width, (i) => (i % width) * rows + Math.floor(i / width)),
    gaps: columns
      .flatMap(({ gaps = [] }, column) => gaps.map((row) => row * width + column))
      .sort((a, b) => a - b),
  };
}

/** A table's rows, or those of a shard where it has `part`, column by column. */
export async function* rowsOf(source: Source, shard?: Shard): AsyncGenerator<Rows> {
  if (source.rows) return yield* source.rows(shard);
  const { columns: width = 1 } = source;
  for await (const batch of shard && source.part ? source.part(shard) : source.inOrder()) {
    const columns = width === 1 ? [batch] : Array.from({ length: width }, (_, i) => strided(batch, i, width));
    yield { columns, keys: batch.keys ?? [] };
  }
}

/** One batch from each operand, all of one length. */
export type Abreast = AsyncIterable<readonly Batch[]>;

export async function* byColumn(batches: Batches, columns: number): Abreast {
  for await (const batch of batches) {
    yield columns === 1 ? [batch] : Array.from({ length: columns }, (_, i) => strided(batch, i, columns));
  }
}

/** Pairs the values of two sources by position, and refuses unequal lengths. */
export async function* paired(a: Source, b: Source, read: (source: Source) => Batches): Abreast {
  const unequal = (lengthA: number, lengthB: number): InputError =>
    new InputError(`the lengths differ: ${a.name} has ${lengthA} values and ${b.name} has ${lengthB}`);
  if (a.shape && b.shape && elementCount(a.shape) !== elementCount(b.shape)) {
    throw unequal(elementCount(a.shape), elementCount(b.shape));
  }
  const [left, right] = [a, b].map((source) => new Queue(read(source)));
  for (;;) {
    const length = Math.min(await left.ready(), await right.ready());
    if (length === 0) break;
    yield [left.take(length), right.take(length)];
  }
  for (const queue of [left, right]) while (await queue.ready()) queue.take(await queue.ready());
  if (left.taken !== right.taken) throw unequal(left.taken, right.taken);
}

/** The same values in other pieces. `lengthAt` gives the length of the piece that starts at a position. */
export async function* regrouped(
  batches: Batches,
  lengthAt: (position: number) => number,
): AsyncGenerator<Values> {
  const queue = new Queue(batches);
  while (await queue.ready()) {
    const end = queue.taken + lengthAt(queue.taken);
    const pieces: Values[] = [];
    while (queue.taken < end && (await queue.ready()))
      pieces.push(queue.take(Math.min(end - queue.taken, await queue.ready())).values);
    yield pieces.length === 1 ? pieces[0] : joinValues(pieces);
  }
}

class Queue {
  taken = 0;
  private readonly batches: AsyncIterator<Batch>;
  private batch: Batch = { values: [] };
  private at = 0;

  constructor(batches: Batches) {
    this.batches = batches[Symbol.asyncIterator]();
  }

  /** How many values can be taken at once; 0 at the end. */
  async ready(): Promise<number> {
    while (this.at === this.batch.values.length) {
      const next = await this.batches.next();
      if (next.done) return 0;
      this.batch = next.value;
      this.at = 0;
    }
    return this.batch.values.length - this.at;
  }

  take(length: number): Batch {
    this.at += length;
    this.taken += length;
    return slice(this.batch, this.at - length, this.at);
  }
}

/** Deals the positions out to the shards in turn, and keeps one shard's. */
export async function* dealt(operands: Abreast, { index, count }: Shard): Abreast {
  let passed = 0;
  for await (const batches of operands) {
    const first = (index - 1 + count - (passed % count)) % count;
    passed += batches[0].values.length;
    yield batches.map((batch) => strided(batch, first, count));
  }
}

/** The operands' values, without the positions at which any of them has a gap. */
export function withoutSharedGaps(batches: readonly Batch[]): Values[] {
  const gaps = [...new Set(batches.flatMap((batch) => batch.gaps ?? []))].sort((a, b) => a - b);
  return batches.map(({ values }) => withoutGaps({ values, gaps }));
}
