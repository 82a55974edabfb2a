// What Parquet and Arrow have in common, once their containers are undone.
import type { ScalarFormat } from '../../numbers/formats/format.js';
import type { Shard } from '../shards.js';

export type ColumnType =
  /** fp16 comes as codes, and a boolean as `uint1`. */
  | { readonly kind: 'number'; readonly format: ScalarFormat }
  | { readonly kind: 'decimal'; readonly places: number }
  | { readonly kind: 'text' | 'binary' | 'uuid' }
  /** Integers that count from 1970, or from midnight. */
  | { readonly kind: 'date' | 'time' | 'timestamp'; readonly perDay: bigint; readonly isUtc?: boolean }
  | { readonly kind: 'other'; readonly what: string };

export interface Field {
  readonly name: string;
  readonly type: ColumnType;
}

/** Strings of bytes, as stretches of one array. */
export interface Strings {
  readonly bytes: Uint8Array;
  readonly starts: ArrayLike<number>;
  readonly ends: ArrayLike<number>;
  readonly length: number;
}

export type Fixed =
  | Float64Array
  | Float32Array
  | BigInt64Array
  | BigUint64Array
  | Int32Array
  | Uint32Array
  | Int16Array
  | Uint16Array
  | Int8Array
  | Uint8Array;

/** A wide decimal is a string of bytes in two's complement, with the most significant first. */
export type Stored = Fixed | Strings;

/** Some rows of a column. */
export interface Page {
  readonly rows: number;
  /** Zero for each row that is null, where there are such rows. */
  readonly present?: ArrayLike<number>;
  /** One for each row that is not null, or else a dictionary. Pages that share a dictionary share the object. */
  readonly values: Stored;
  /** For each row that is not null, its place in the dictionary. */
  readonly indices?: ArrayLike<number>;
}

export interface ColumnarFile {
  readonly fields: readonly Field[];
  readonly rows: number;
  /** In bytes. */
  readonly size: number;
  /** A column's pages, in all row groups or in a shard's share of them. It may throw anything at damage. */
  pages(field: number, shard?: Shard): Iterable<Page>;
}

export function stringsOf(items: readonly Uint8Array[]): Strings {
  const bounds = new Uint32Array(items.length + 1);
  for (let i = 0; i < items.length; i++) bounds[i + 1] = bounds[i] + items[i].length;
  const bytes = new Uint8Array(bounds[items.length]);
  for (let i = 0; i < items.length; i++) bytes.set(items[i], bounds[i]);
  return { bytes, starts: bounds, ends: bounds.subarray(1), length: items.length };
}

/** The row groups whose middle lies in a shard's share of the rows. */
export function groupsOfShard<Group extends { readonly rows: number }>(
  groups: readonly Group[],
  shard?: Shard,
): readonly Group[] {
  if (!shard) return groups;
  const total = groups.reduce((sum, { rows }) => sum + rows, 0);
  let passed = 0;
  return groups.filter(({ rows }) => {
    passed += rows;
    // In integers, so that a shard's groups are exactly those of the parts that it may be cut into.
    return (
      rows > 0 &&
      Number((BigInt(2 * passed - rows) * BigInt(shard.count)) / BigInt(2 * total)) === shard.index - 1
    );
  });
}
