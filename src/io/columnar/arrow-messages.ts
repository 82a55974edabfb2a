// The messages of an Arrow IPC file or stream. apache-arrow parses their headers. Its own readers are left
// out, as they load and decompress every column of a batch.
import type { Field as ArrowField, DataType, Schema } from 'apache-arrow';
import type { Message, RecordBatch } from 'apache-arrow/ipc/metadata/message';
import type { Seekable } from '../bytes/stream.js';
import { Limit, MIB } from '../limits.js';
import { decompressLz4Frame } from './lz4.js';

/** The type numbers of Arrow's schema. */
export const Type = {
  null: 1,
  int: 2,
  float: 3,
  binary: 4,
  utf8: 5,
  bool: 6,
  decimal: 7,
  date: 8,
  time: 9,
  timestamp: 10,
  list: 12,
  struct: 13,
  union: 14,
  fixedBinary: 15,
  fixedList: 16,
  map: 17,
  largeBinary: 19,
  largeUtf8: 20,
  largeList: 21,
  runEnds: 22,
  binaryView: 23,
  utf8View: 24,
  listView: 25,
  largeListView: 26,
  dictionary: -1,
} as const;

export interface ArrowBatch {
  readonly header: RecordBatch;
  /** Where its body starts. */
  readonly start: number;
  readonly rows: number;
  /** The batches that make up each dictionary at this point, by its id. */
  readonly dictionaries: ReadonlyMap<number, readonly ArrowBatch[]>;
}

const FILE_MAGIC = 'ARROW1';

export async function readMessages(file: Seekable): Promise<{ schema: Schema; batches: ArrowBatch[] }> {
  const library = await import('../../libraries/arrow.js');
  const magicAt = (position: number): boolean =>
    file.read(Math.max(0, position), 6).toString('latin1') === FILE_MAGIC;
  let schema: Schema | undefined;
  const batches: ArrowBatch[] = [];
  let dictionaries: ArrowBatch['dictionaries'] = new Map();

  /** Returns where the next message starts, or undefined at the mark that ends a stream. */
  function take(position: number): number | undefined {
    const prefix = file.read(position, 8);
    if (prefix.length < 8 || prefix.readInt32LE(0) !== -1)
      throw new Error(`it is cut off, or has no message at byte ${position}`);
    const length = prefix.readUInt32LE(4);
    if (length === 0) return undefined;
    const start = position + 8 + length;
    if (start > file.size || length > Limit.footerBytes) throw new Error('it is cut off');
    const message: Message = library.Message.decode(file.read(position + 8, length));
    const end = start + message.bodyLength;
    if (!(end >= start && end <= file.size)) throw new Error('it is cut off');
    const batchOf = (header: RecordBatch): ArrowBatch => ({
      header,
      start,
      rows: header.length,
      dictionaries,
    });
    if (message.isSchema()) schema = message.header();
    else if (message.isRecordBatch()) batches.push(batchOf(message.header()));
    else if (message.isDictionaryBatch()) {
      const { id, isDelta, data } = message.header();
      dictionaries = new Map(dictionaries).set(id, [
        ...((isDelta && dictionaries.get(id)) || []),
        batchOf(data),
      ]);
    }
    return end;
  }

  if (magicAt(0)) {
    if (file.size < 18 || !magicAt(file.size - 6)) throw new Error('it is cut off');
    const length = file.read(file.size - 10, 4).readUInt32LE();
    if (length > Math.min(file.size - 18, Limit.footerBytes))
      throw new Error(`its footer claims ${length} bytes`);
    const { Footer } = await import('../../libraries/arrow.js');
    const footer = Footer.decode(file.read(file.size - 10 - length, length));
    if (footer.numDictionaries + footer.numRecordBatches > length)
      throw new Error('its footer claims too many batches');
    schema = footer.schema;
    for (const { offset } of [...footer.dictionaryBatches(), ...footer.recordBatches()]) take(offset);
  } else for (let at: number | undefined = 0; at !== undefined && at < file.size; ) at = take(at);
  if (!schema) throw new Error('it has no schema');
  return { schema, batches };
}

/** Where a column's parts are among those of its batch. */
export interface Place {
  node: number;
  buffer: number;
  view: number;
}

const isView = (id: number): boolean => id === Type.binaryView || id === Type.utf8View;

export function bufferCount(type: DataType, { variadicBufferCounts }: RecordBatch, view: number): number {
  const id: number = type.typeId;
  if (isView(id)) return 2 + variadicBufferCounts[view];
  if (id === Type.union) return (type as DataType & { mode: number }).mode + 1;
  const among = (...ids: number[]): boolean => ids.includes(id);
  if (among(Type.null, Type.runEnds)) return 0;
  if (among(Type.struct, Type.fixedList)) return 1;
  return among(Type.binary, Type.utf8, Type.largeBinary, Type.largeUtf8, Type.listView, Type.largeListView)
    ? 3
    : 2;
}

/** The place that follows these columns. */
export function placeAfter(
  fields: readonly ArrowField[],
  header: RecordBatch,
  place: Place = { node: 0, buffer: 0, view: 0 },
): Place {
  for (const { type } of fields) {
    place.node++;
    place.buffer += bufferCount(type, header, place.view);
    if (isView(type.typeId)) place.view++;
    if (type.typeId !== Type.dictionary) placeAfter(type.children ?? [], header, place);
  }
  return place;
}

const ZSTD = 1;

/** One buffer of a batch, uncompressed and aligned. */
export function readBuffer(
  file: Seekable,
  { header, start }: ArrowBatch,
  index: number,
  unzstd: (bytes: Uint8Array) => Uint8Array,
): Uint8Array {
  const { offset, length } = header.buffers[index];
  if (!(offset >= 0 && start + offset + length <= file.size))
    throw new Error('a buffer runs past the end of the file');
  const stored = file.read(start + offset, length);
  let bytes: Uint8Array = stored;
  if (header.compression && length > 0) {
    const size = Number(stored.readBigInt64LE());
    if (size > Limit.pageBytes)
      throw new Error(`a buffer claims ${size} bytes, over the limit of ${Limit.pageBytes / MIB} MiB`);
    const packed = stored.subarray(8);
    bytes =
      size < 0
        ? packed
        : header.compression.type === ZSTD
          ? unzstd(packed)
          : decompressLz4Frame(packed, size);
  }
  return bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
}
