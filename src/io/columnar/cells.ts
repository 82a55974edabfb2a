// A page's values, as numbers or as keys.
import { decodeNumbers } from '../../numbers/formats/bulk.js';
import { decimalText } from '../../numbers/formats/decimal.js';
import { finite, fromInteger } from '../../numbers/formats/exact-value.js';
import { FP16 } from '../../numbers/formats/names.js';
import { smallIntegers } from '../binary/array.js';
import type { KeyColumn } from '../keys/groups.js';
import type { Batch, Term, Values } from '../source.js';
import type { ColumnType, Fixed, Page, Stored } from './column.js';

const isWide = (stored: Stored): stored is BigInt64Array | BigUint64Array =>
  stored instanceof BigInt64Array || stored instanceof BigUint64Array;

function integerAt(stored: Stored, index: number): bigint {
  if (ArrayBuffer.isView(stored)) return BigInt(stored[index]);
  return signedInteger(stored.bytes, stored.starts[index], stored.ends[index]);
}

function signedInteger(bytes: Uint8Array, start: number, end: number): bigint {
  let [at, head] = [start, start < end && bytes[start] > 127 ? -1 : 0];
  while (at < end && Math.abs(head) < 2 ** 44) head = head * 256 + bytes[at++];
  let integer = BigInt(head);
  while (at < end) integer = (integer << 8n) + BigInt(bytes[at++]);
  return integer;
}

function decimalOf(integer: bigint, places: number): Term {
  return {
    kind: 'decimal',
    sign: integer < 0n ? 1 : 0,
    digits: integer < 0n ? -integer : integer,
    exponent: -places,
  };
}

function valuesOf(stored: Stored, type: ColumnType): Values {
  if (type.kind === 'decimal')
    return Array.from({ length: stored.length }, (_, i) => decimalOf(integerAt(stored, i), type.places));
  if (stored instanceof Float64Array || stored instanceof Float32Array) return stored;
  if (type.kind === 'number' && type.format === FP16) return decodeNumbers(stored as Fixed, FP16);
  if (!isWide(stored)) return new Float64Array(stored as Int32Array);
  const halves = new Int32Array(stored.buffer, stored.byteOffset, 2 * stored.length);
  return (
    smallIntegers(halves, stored instanceof BigInt64Array) ??
    Array.from(stored, (integer) => fromInteger(integer))
  );
}

type Cells = Values | Int32Array;

/** The commonest case, keys in a dictionary, in a loop that sees one type of array. */
function lookedUp(indices: Int32Array, dictionary: Int32Array): Int32Array {
  const cells = new Int32Array(indices.length);
  for (let row = 0; row < cells.length; row++) {
    if (indices[row] >>> 0 >= dictionary.length) throw new Error('an index is outside its dictionary');
    cells[row] = dictionary[indices[row]];
  }
  return cells;
}

/** Reads a column's pages. A dictionary is converted once. */
function pageReader<Converted extends Cells>(
  convert: (stored: Stored) => Converted,
  blank: (cells: Converted) => Converted[number],
): (page: Page) => { cells: Converted; gaps: number[] } {
  let last: { stored: Stored; converted: Converted } | undefined;
  return ({ rows, present, values: stored, indices }) => {
    if (last?.stored !== stored) last = { stored, converted: convert(stored) };
    const { converted } = last;
    const gaps: number[] = [];
    if (present) for (let row = 0; row < rows; row++) if (!present[row]) gaps.push(row);
    if ((indices ?? converted).length !== rows - gaps.length)
      throw new Error('a page has the wrong number of values');
    if (!indices && gaps.length === 0) return { cells: converted, gaps };
    if (indices instanceof Int32Array && converted instanceof Int32Array && gaps.length === 0)
      return { cells: lookedUp(indices, converted) as Converted, gaps };
    const cells = new (converted.constructor as new (length: number) => Converted)(rows);
    const filler = gaps.length > 0 ? blank(converted) : 0;
    for (let row = 0, next = 0; row < rows; row++) {
      if (present && !present[row]) cells[row] = filler;
      else {
        const index = indices ? indices[next++] : next++;
        if (!(index >= 0 && index < converted.length)) throw new Error('an index is outside its dictionary');
        cells[row] = converted[index];
      }
    }
    return { cells, gaps };
  };
}

export function* numberBatches(pages: Iterable<Page>, type: ColumnType): Generator<Batch> {
  const read = pageReader(
    (stored) => valuesOf(stored, type),
    (cells) => (Array.isArray(cells) ? finite(0, 0n, 0) : 0),
  );
  for (const page of pages) {
    const { cells, gaps } = read(page);
    yield { values: cells, gaps };
  }
}

/** A null is the empty key. */
export function* keyBatches(pages: Iterable<Page>, type: ColumnType, keys: KeyColumn): Generator<Int32Array> {
  const read = pageReader(
    (stored) => keysOf(stored, type, keys),
    () => keys.ofLabel(''),
  );
  for (const page of pages) yield read(page).cells;
}

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

function keysOf(stored: Stored, type: ColumnType, keys: KeyColumn): Int32Array {
  const ids = new Int32Array(stored.length);
  if (!ArrayBuffer.isView(stored)) {
    const { bytes, starts, ends } = stored;
    const spell = (all: Uint8Array, start: number, end: number): string =>
      bytesLabel(all.subarray(start, end), type);
    for (let i = 0; i < ids.length; i++) ids[i] = keys.ofBytes(bytes, starts[i], ends[i], spell);
    return ids;
  }
  const isFloat = type.kind === 'number' && type.format.family !== 'integer';
  const wide = isWide(stored)
    ? stored
    : isFloat
      ? new Float64Array(valuesOf(stored, type) as Float64Array)
      : undefined;
  const isUnique = type.kind === 'number' && !isFloat;
  let at = 0;
  const spell = (): string => (isFloat && wide ? String(wide[at]) : integerLabel(stored[at], type));
  if (!wide)
    for (; at < ids.length; at++) ids[at] = keys.ofWords((stored[at] as number) | 0, 0, spell, isUnique);
  else {
    const words = new Int32Array(wide.buffer, wide.byteOffset, 2 * wide.length);
    for (; at < ids.length; at++) ids[at] = keys.ofWords(words[2 * at], words[2 * at + 1], spell, isUnique);
  }
  return ids;
}

function bytesLabel(bytes: Uint8Array, type: ColumnType): string {
  if (type.kind === 'text') return utf8.decode(bytes);
  if (type.kind === 'decimal') return decimalText(signedInteger(bytes, 0, bytes.length), type.places);
  const hex = Buffer.from(bytes).toString('hex');
  return type.kind === 'uuid' ? hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') : hex;
}

const SECONDS_IN_DAY = 86_400n;

/** Dates and times are written as in ISO 8601. */
function integerLabel(integer: number | bigint, type: ColumnType): string {
  if (type.kind === 'decimal') return decimalText(BigInt(integer), type.places);
  if (!('perDay' in type))
    return String(type.kind === 'number' && type.format.width === 1 ? Boolean(integer) : integer);
  const { perDay } = type;
  const inDay = ((BigInt(integer) % perDay) + perDay) % perDay;
  const seconds = ((BigInt(integer) - inDay) / perDay) * SECONDS_IN_DAY + (inDay * SECONDS_IN_DAY) / perDay;
  const moment = new Date(1000 * Number(seconds));
  if (Number.isNaN(moment.getTime())) return String(integer);
  const [date, clock] = moment.toISOString().split(/[T.]/);
  if (type.kind === 'date') return date;
  const perSecond = perDay / SECONDS_IN_DAY;
  const fraction = `.${String(perSecond + (inDay % perSecond)).slice(1)}`.replace(/\.?0*$/, '');
  return type.kind === 'time' ? clock + fraction : `${date}T${clock}${fraction}${type.isUtc ? 'Z' : ''}`;
}
