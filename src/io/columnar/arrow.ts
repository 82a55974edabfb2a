import type { DataType } from 'apache-arrow';
import { InputError } from '../../base/errors.js';
import { FP16, FP32, FP64, scalarFormat } from '../../numbers/formats/names.js';
import { unpackBits } from '../binary/bit-packing.js';
import type { Seekable } from '../bytes/stream.js';
import { Limit } from '../limits.js';
import {
  type ArrowBatch,
  bufferCount,
  type Place,
  placeAfter,
  readBuffer,
  readMessages,
  Type,
} from './arrow-messages.js';
import {
  type ColumnarFile,
  type ColumnType,
  type Fixed,
  groupsOfShard,
  type Page,
  type Stored,
  stringsOf,
} from './column.js';

/** The fields that some of Arrow's types have. */
interface Details extends DataType {
  readonly bitWidth: number;
  readonly byteWidth: number;
  readonly isSigned: boolean;
  readonly precision: number;
  readonly scale: number;
  readonly unit: number;
  readonly timezone?: string | null;
  readonly id: number;
  readonly indices: Details;
  readonly dictionary: Details;
}

function typeOf(type: Details): ColumnType {
  const perDay = (): bigint => 86_400n * 1000n ** BigInt(type.unit);
  switch (type.typeId as number) {
    case Type.dictionary:
      return typeOf(type.dictionary);
    case Type.int:
      return { kind: 'number', format: scalarFormat(`${type.isSigned ? '' : 'u'}int${type.bitWidth}`) };
    case Type.float:
      return { kind: 'number', format: [FP16, FP32, FP64][type.precision] };
    case Type.bool:
      return { kind: 'number', format: scalarFormat('uint1') };
    case Type.decimal:
      if (Math.abs(type.scale) <= Limit.decimalPlaces) return { kind: 'decimal', places: type.scale };
      return { kind: 'other', what: `decimals of ${type.scale} places` };
    case Type.date:
      return { kind: 'date', perDay: type.unit === 0 ? 1n : 86_400_000n };
    case Type.time:
      return { kind: 'time', perDay: perDay() };
    case Type.timestamp:
      return { kind: 'timestamp', perDay: perDay(), isUtc: Boolean(type.timezone) };
    case Type.utf8:
    case Type.largeUtf8:
    case Type.utf8View:
      return { kind: 'text' };
    case Type.binary:
    case Type.largeBinary:
    case Type.binaryView:
    case Type.fixedBinary:
      return { kind: 'binary' };
    default:
      return { kind: 'other', what: type.children?.length ? 'nested values' : `values of the type ${type}` };
  }
}

const SIGNED = { 8: Int8Array, 16: Int16Array, 32: Int32Array, 64: BigInt64Array };
const UNSIGNED = { 8: Uint8Array, 16: Uint16Array, 32: Uint32Array, 64: BigUint64Array };

type ArrayType = {
  new (buffer: ArrayBuffer, offset: number, length: number): Fixed;
  readonly BYTES_PER_ELEMENT: number;
};

function viewOf(Kind: ArrayType, bytes: Uint8Array, length: number): Fixed {
  if (length * Kind.BYTES_PER_ELEMENT > bytes.length) throw new Error('a buffer is too short for its rows');
  return new Kind(bytes.buffer as ArrayBuffer, bytes.byteOffset, length);
}

/** Arrow has a slot for each row, null or not. */
function slotsOf(type: Details, [data, ...more]: readonly Uint8Array[], rows: number): Stored {
  const id: number = type.typeId;
  const bits = (
    id === Type.timestamp ? 64 : id === Type.date ? 32 << type.unit : type.bitWidth
  ) as keyof typeof SIGNED;
  if (id === Type.bool) return bitsOf(data, rows);
  if (id === Type.float) return viewOf([Uint16Array, Float32Array, Float64Array][type.precision], data, rows);
  if (id === Type.fixedBinary || id === Type.decimal) {
    const width = id === Type.decimal ? type.bitWidth / 8 : type.byteWidth;
    const bytes = viewOf(Uint8Array, data, rows * width) as Uint8Array;
    const bounds = new Uint32Array(rows + 1).map((_, row) => row * width);
    if (id === Type.decimal)
      for (let row = 0; row < rows; row++) bytes.subarray(bounds[row], bounds[row + 1]).reverse();
    return { bytes, starts: bounds, ends: bounds.subarray(1), length: rows };
  }
  if (id === Type.utf8View || id === Type.binaryView) {
    const words = viewOf(Uint32Array, data, 4 * rows) as Uint32Array;
    const item = (_: unknown, row: number): Uint8Array => {
      const [length, , buffer, offset] = words.subarray(4 * row, 4 * row + 4);
      // A null's view may hold anything.
      return length <= 12
        ? data.subarray(16 * row + 4, 16 * row + 4 + length)
        : (more[buffer] ?? data).subarray(offset, offset + length);
    };
    return stringsOf(Array.from({ length: rows }, item));
  }
  if (more.length === 0)
    return viewOf((id === Type.int && !type.isSigned ? UNSIGNED : SIGNED)[bits], data, rows);
  const isLarge = id === Type.largeUtf8 || id === Type.largeBinary;
  const bounds = asIndices(viewOf(isLarge ? BigInt64Array : Int32Array, data, rows && rows + 1));
  if (bounds.some((bound, i) => bound < (i && bounds[i - 1]) || bound > more[0].length))
    throw new Error('a string runs past its buffer');
  return { bytes: more[0], starts: bounds, ends: bounds.subarray(1), length: rows };
}

function bitsOf(bytes: Uint8Array, rows: number): Uint8Array {
  return unpackBits(viewOf(Uint8Array, bytes, Math.ceil(rows / 8)) as Uint8Array, 1, rows);
}

function asIndices(integers: Fixed): Int32Array {
  return integers.BYTES_PER_ELEMENT === 8
    ? Int32Array.from(integers as BigInt64Array, Number)
    : new Int32Array(integers as Int32Array);
}

/** Joins the pieces of a dictionary, or picks the slots that are not null. */
function gathered(pieces: readonly Stored[], isKept: (index: number) => unknown = () => true): Stored {
  const [first] = pieces;
  if (!ArrayBuffer.isView(first)) {
    const items = (pieces as Exclude<Stored, Fixed>[]).flatMap(({ bytes, starts, ends, length }) =>
      Array.from({ length }, (_, i) => bytes.subarray(starts[i], ends[i])),
    );
    return stringsOf(items.filter((_, index) => isKept(index)));
  }
  const joined = new (first.constructor as new (length: number) => Int32Array)(
    pieces.reduce((sum, { length }) => sum + length, 0),
  );
  let at = 0;
  for (const piece of pieces) {
    joined.set(piece as Int32Array, at);
    at += piece.length;
  }
  return joined.filter((_, index) => isKept(index));
}

/** An Arrow IPC file, which Feather is too, or stream. */
export async function openArrow(name: string, file: Seekable): Promise<ColumnarFile> {
  const { schema, batches, fields } = await readMessages(file)
    .then((messages) => ({
      ...messages,
      fields: messages.schema.fields.map((field) => ({ name: field.name, type: typeOf(field.type) })),
    }))
    .catch((error) => {
      throw error instanceof InputError
        ? error
        : new InputError(`${name}: the Arrow file cannot be read: ${error.message}`);
    });
  const { decompressZstd } = await import('hyparquet-compressors');

  function column(batch: ArrowBatch, type: Details, place: Place): { slots: Stored; present?: Uint8Array } {
    const { length: rows, nullCount } = batch.header.nodes[place.node];
    if (rows !== batch.rows || rows > Limit.elements) throw new Error('it has another length than its batch');
    const [validity, ...buffers] = Array.from(
      { length: Math.min(bufferCount(type, batch.header, place.view), batch.header.buffers.length) },
      (_, i) => readBuffer(file, batch, place.buffer + i, decompressZstd),
    );
    return {
      slots: slotsOf(type.indices ?? type, buffers, rows),
      present: nullCount > 0 ? bitsOf(validity, rows) : undefined,
    };
  }

  function* pages(index: number, chosen: readonly ArrowBatch[]): Generator<Page> {
    const type: Details = schema.fields[index].type;
    let dictionary: { from: readonly ArrowBatch[]; values: Stored; present: number[] } | undefined;
    for (const batch of chosen) {
      const { rows } = batch;
      if (rows === 0) continue;
      const { slots, present } = column(batch, type, placeAfter(schema.fields.slice(0, index), batch.header));
      if ((type.typeId as number) !== Type.dictionary) {
        yield { rows, present, values: present ? gathered([slots], (row) => present[row]) : slots };
        continue;
      }
      const from = batch.dictionaries.get(type.id);
      if (!from) throw new Error('its dictionary is missing');
      if (dictionary?.from !== from) {
        const pieces = from.map((piece) => column(piece, type.dictionary, { node: 0, buffer: 0, view: 0 }));
        const held = pieces.flatMap((piece) =>
          Array.from(piece.present ?? new Uint8Array(piece.slots.length).fill(1)),
        );
        dictionary = { from, values: gathered(pieces.map((piece) => piece.slots)), present: held };
      }
      // A row is also null where its entry of the dictionary is.
      const { values, present: entries } = dictionary;
      const indices = asIndices(slots as Fixed);
      const held = indices.map((entry, row) => Number(present?.[row] !== 0 && entries[entry] !== 0));
      yield { rows, present: held, values, indices: indices.filter((_, row) => held[row]) };
    }
  }
  return {
    fields,
    rows: batches.reduce((sum, { rows }) => sum + rows, 0),
    size: file.size,
    pages: (index, shard) => pages(index, groupsOfShard(batches, shard)),
  };
}
