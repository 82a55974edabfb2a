import { OptionNames } from '../base/option-names.js';
import type { DecimalValue } from '../numbers/formats/decimal.js';
import type { ExactValue } from '../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../numbers/formats/format.js';
import type { Tiling } from '../numbers/formats/tiling.js';
import type { KeyColumn } from './keys/groups.js';
import type { Shard } from './shards.js';
import type { Tally } from './text/tally.js';

/** A value that a number may not hold. */
export type Term = ExactValue | DecimalValue;

export type Values = Float64Array | Float32Array | Term[];

/** A stretch of a file's values. */
export interface Batch {
  readonly values: Values;
  /** The positions of empty and NA cells, in rising order. They hold zero. */
  readonly gaps?: readonly number[];
  /** For each of the request's `keys`, each row's key, as its place among the column's labels. */
  readonly keys?: readonly Int32Array[];
}

/** Some rows of a table, column by column. */
export interface Rows {
  readonly columns: readonly Batch[];
  readonly keys: readonly Int32Array[];
}

export type Batches = AsyncIterable<Batch>;

/** A matrix in compressed sparse rows. Both triangles of a symmetric matrix are present. */
export interface SparseMatrix<Data = Float64Array> {
  readonly shape: readonly [rows: number, columns: number];
  /** Row r has the entries from `rowStart[r]` up to `rowStart[r + 1]`. */
  readonly rowStart: Uint32Array;
  /** Each entry's 0-based column, rising within a row. */
  readonly columnIndex: Uint32Array;
  readonly values: Data;
}

/** What is known of a tensor that is stored as narrow elements and scales. */
export interface Quantised {
  /** What notes call its layout. */
  readonly label: string;
  /** The name of its block format, or else of its elements' format. */
  readonly format: string;
  readonly tiling: Tiling;
  /** A block format's codes, or else the scales themselves. */
  scales(): { codes: Uint8Array; tensorScale: number } | { factors: Float64Array | Float32Array };
}

/** The numbers in a file. They can be read once, by one of the methods, unless it is `rereadable`. */
export interface Source {
  /** What messages call it. */
  readonly name: string;
  /** Its name in a file of several tensors. */
  readonly tensor?: string;
  /** The format that it is stored in; undefined for text. */
  readonly format?: ScalarFormat;
  /** What a header says of its shape. A table has no such header. */
  readonly shape?: readonly number[];
  /** The values in each row of a table. A batch holds whole rows. */
  readonly columns?: number;
  /** What the header calls each of those columns, or else its position. */
  titles?(): string[];
  /** Whether it is a table of text. */
  readonly isText?: boolean;
  /** Whether text is written as integers, which are then read exactly. */
  readonly integers?: boolean;
  /** The same for each column of a table. */
  readonly integerColumns?: readonly boolean[];
  /** The columns of the request's `keys`, which fill as the rows are read. */
  readonly keys?: { readonly columns: readonly KeyColumn[]; readonly titles: readonly string[] };
  /** Where it has scales, its values come as fp64. */
  readonly quantised?: Quantised;
  /** The files that hold its data, where the operand is only their index. */
  readonly shardFiles?: readonly string[];
  readonly rereadable?: boolean;
  /** In row-major order. */
  inOrder(): Batches;
  /** In the file's own order, where that is cheaper; a sparse matrix leaves out its zeros. */
  anyOrder?(): Batches;
  /** One of several stretches of `inOrder`, where the file allows a jump to it. */
  part?(shard: Shard): Batches;
  /** As `inOrder` or `part`, where the file keeps its columns apart. */
  rows?(shard?: Shard): AsyncIterable<Rows>;
  /** Where the file lists entries by position. */
  sparse?(): Promise<SparseMatrix<Values>>;
}

/** How a file is read. Each option is the command line's option of the same name. */
export interface ReadOptions {
  /** The format that each value is rounded to, once. By default fp64 for text, and a binary file's own. */
  readonly in?: string;
  /** The format whose codes an integer array holds. */
  readonly codes?: string;
  /** Says that an unsigned array holds plain integers. */
  readonly values?: boolean;
  /** Reads a quantised weight as it is stored, without its scales. */
  readonly raw?: boolean;
  /** The tensor of a `.npz` or safetensors file. */
  readonly tensor?: string;
  /** Columns of a table, by name or 1-based position. */
  readonly column?: readonly string[];
  /** Says that the table has a header, even if that looks like numbers. */
  readonly header?: boolean;
  /** One character, `tab` or `space`. */
  readonly delimiter?: string;
  readonly decimal?: 'point' | 'comma';
  /** What to do with a row that is labelled as a total. */
  readonly totals?: 'skip' | 'keep';
  /** @internal Refuses a missing cell in a lone column too, where skipping it would shift what follows. */
  readonly refuseGaps?: boolean;
  /** @internal All that a pipe gave, to be read in its place. */
  readonly held?: Buffer;
  /** Hears what was taken as a header, what was skipped, and the like. */
  readonly onNote?: (text: string) => void;
  /** Hears how many bytes of the file have been read. */
  readonly onProgress?: (done: number, total?: number) => void;
}

export const READ_OPTIONS = new OptionNames<ReadOptions>({
  in: true,
  codes: true,
  values: true,
  raw: true,
  tensor: true,
  column: true,
  header: true,
  delimiter: true,
  decimal: true,
  totals: true,
  onNote: true,
  onProgress: true,
  refuseGaps: false,
  held: false,
});

/**
 * What text is read as.
 * - `nearest`: the nearest number.
 * - `{ precision }`: a number that rounds as the text does, in every mode, at that many bits or fewer.
 * - `decimal`: its exact value.
 */
export type Reading = 'nearest' | 'decimal' | { readonly precision: number };

/** What the readers are asked for. */
export interface Request extends ReadOptions {
  readonly reading: Reading;
  /** How many columns a table must have where `column` names none. By default, all numeric ones are read. */
  readonly wanted?: 1 | 2;
  /** Columns of a table to read as text, by name or 1-based position. */
  readonly keys?: readonly string[];
  /** Whether several columns form a matrix, in which no cell may be missing. */
  readonly rectangular?: boolean;
  /** Gives an array that a reader may fill anew for each batch, since its user is done with the last by then. */
  readonly allocate?: (format: ScalarFormat, length: number) => Float64Array | Float32Array;
  /** Hears the counts behind a table's last notes. */
  readonly onTally?: (tally: Tally) => void;
  /** May refuse an exact decimal with an `InputError`, to which the reader adds the place. */
  readonly checkDecimal?: (value: DecimalValue) => void;
}

export function elementCount(shape: readonly number[]): number {
  return shape.includes(0) ? 0 : shape.reduce((product, extent) => product * extent, 1);
}
