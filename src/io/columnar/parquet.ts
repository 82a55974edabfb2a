// hyparquet parses the footer and decodes the pages. Its row-level readers are left out, as they round
// decimals and make an object of every value.
import type { ColumnMetaData, Compressors, SchemaElement, SchemaTree } from 'hyparquet';
import { crc32 } from '../../base/crc32.js';
import { InputError } from '../../base/errors.js';
import { FP16, FP32, FP64, scalarFormat } from '../../numbers/formats/names.js';
import type { Seekable } from '../bytes/stream.js';
import { Limit, MIB } from '../limits.js';
import {
  type ColumnarFile,
  type ColumnType,
  groupsOfShard,
  type Page,
  type Stored,
  stringsOf,
} from './column.js';
import { readRuns } from './parquet-runs.js';

const PER_DAY = { MILLIS: 86_400_000n, MICROS: 86_400_000_000n, NANOS: 86_400_000_000_000n };

function typeOf({ element, children }: SchemaTree): ColumnType {
  const { type, converted_type: converted = '', logical_type: logical } = element;
  const name = logical?.type ?? converted;
  if (children.length > 0 || element.repetition_type === 'REPEATED')
    return { kind: 'other', what: 'nested values' };
  if (name === 'DECIMAL') {
    const places = (logical?.type === 'DECIMAL' ? logical.scale : element.scale) ?? 0;
    return Math.abs(places) <= Limit.decimalPlaces
      ? { kind: 'decimal', places }
      : { kind: 'other', what: `decimals of ${places} places` };
  }
  if (name === 'FLOAT16') return { kind: 'number', format: FP16 };
  if (name === 'DATE') return { kind: 'date', perDay: 1n };
  if (name.startsWith('TIME')) {
    const unit =
      logical && 'unit' in logical ? logical.unit : converted.endsWith('MILLIS') ? 'MILLIS' : 'MICROS';
    const isUtc = logical && 'unit' in logical ? logical.isAdjustedToUTC : true;
    return { kind: name.startsWith('TIMESTAMP') ? 'timestamp' : 'time', perDay: PER_DAY[unit], isUtc };
  }
  if (type === 'DOUBLE' || type === 'FLOAT')
    return { kind: 'number', format: type === 'DOUBLE' ? FP64 : FP32 };
  if (type === 'BOOLEAN') return { kind: 'number', format: scalarFormat('uint1') };
  if (type === 'INT32' || type === 'INT64') {
    const spelled =
      logical?.type === 'INTEGER'
        ? `${logical.isSigned ? '' : 'u'}int${logical.bitWidth}`
        : converted.replace('_', '');
    return { kind: 'number', format: scalarFormat(/^u?int\d+$/i.test(spelled) ? spelled : type) };
  }
  if (type === 'INT96' || name === 'INTERVAL')
    return { kind: 'other', what: type === 'INT96' ? 'INT96 timestamps' : 'intervals' };
  return {
    kind:
      name === 'UUID' ? 'uuid' : type === 'BYTE_ARRAY' && name !== 'BSON' && name !== '' ? 'text' : 'binary',
  };
}

/** What hyparquet decoded, as the type says to take it. */
function asStored(data: ArrayLike<unknown>, { type: physical }: SchemaElement, type: ColumnType): Stored {
  const format = type.kind === 'number' ? type.format : undefined;
  if (physical === 'BOOLEAN') return Uint8Array.from(data as boolean[], Number);
  if (format === FP16) return Uint16Array.from(data as Uint8Array[], (bytes) => bytes[0] | (bytes[1] << 8));
  if (!ArrayBuffer.isView(data)) return stringsOf(data as Uint8Array[]);
  if (!format?.name.startsWith('uint')) return data as Stored;
  return new (physical === 'INT64' ? BigUint64Array : Uint32Array)(
    data.buffer as ArrayBuffer,
    data.byteOffset,
    data.length,
  );
}

/** Plain strings, each after its length. They are the commonest keys, and are left where they are. */
function plainStrings(bytes: Uint8Array, length: number): Stored {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const [starts, ends] = [new Uint32Array(length), new Uint32Array(length)];
  for (let i = 0, at = 0; i < length; i++) {
    starts[i] = at + 4;
    at += 4 + view.getUint32(at, true);
    if (at > bytes.length) throw new Error('a string runs past its page');
    ends[i] = at;
  }
  return { bytes, starts, ends, length };
}

// The bundled commands are CommonJS, which can only reach these packages through `import()`.
async function loadLibrary() {
  const [metadata, column, datapage, plain] = await Promise.all([
    import('hyparquet/src/metadata.js'),
    import('hyparquet/src/column.js'),
    import('hyparquet/src/datapage.js'),
    import('hyparquet/src/plain.js'),
  ]);
  return { ...metadata, ...column, ...datapage, ...plain };
}

type Library = Awaited<ReturnType<typeof loadLibrary>>;
type ColumnDecoder = Parameters<Library['readDataPage']>[2];
type PageHeader = ReturnType<Library['parquetHeader']>;

export async function openParquet(name: string, file: Seekable): Promise<ColumnarFile> {
  const library = await loadLibrary();
  const tail = file.read(Math.max(0, file.size - 8), 8);
  if (tail.toString('latin1', 4) !== 'PAR1' || file.size < 12)
    throw new InputError(
      `${name}: the Parquet file ${tail.toString('latin1', 4) === 'PARE' ? 'is encrypted' : 'is cut off'}`,
    );
  const footerBytes = tail.readUInt32LE(0) + 8;
  if (footerBytes > Math.min(file.size, Limit.footerBytes))
    throw new InputError(
      `${name}: its footer claims ${footerBytes} bytes, beyond the file or the limit of ${Limit.footerBytes / MIB} MiB`,
    );
  const { schema, types, groups } = readFooter(
    name,
    file.read(file.size - footerBytes, footerBytes),
    library,
  );
  const { compressors } = await import('hyparquet-compressors');
  return {
    fields: schema.children.map(({ element }, index) => ({ name: element.name, type: types[index] })),
    rows: groups.reduce((sum, { rows }) => sum + rows, 0),
    size: file.size,
    *pages(index, shard) {
      const node = schema.children[index];
      const leaf = schema.children.slice(0, index).reduce((count, child) => count + leavesOf(child), 0);
      for (const { rows, columns } of groupsOfShard(groups, shard)) {
        const { meta_data: chunk, file_path: elsewhere } = columns[leaf];
        if (!chunk || elsewhere) throw new Error('its data is encrypted, or in another file');
        const column = { path: [schema, node], type: types[index], chunk, compressors };
        yield* chunkPages(file, column, rows, library);
      }
    },
  };
}

function leavesOf({ children }: SchemaTree): number {
  return children.reduce((count, child) => count + leavesOf(child), 0) || 1;
}

function readFooter(name: string, footer: Buffer, library: Library) {
  try {
    const metadata = library.parquetMetadata(footer, { geoparquet: false });
    const schema = library.parquetSchema(metadata);
    const groups = metadata.row_groups.map(({ num_rows, columns }) => ({ rows: Number(num_rows), columns }));
    if (
      groups.reduce((sum, { rows }) => sum + (rows >= 0 ? rows : Number.NaN), 0) !== Number(metadata.num_rows)
    )
      throw new Error('its row groups do not add up to its rows');
    return { schema, types: schema.children.map(typeOf), groups };
  } catch (error) {
    throw new InputError(`${name}: its Parquet footer is damaged: ${(error as Error).message}`);
  }
}

interface Column {
  readonly path: SchemaTree[];
  readonly type: ColumnType;
  readonly chunk: ColumnMetaData;
  readonly compressors: Compressors;
}

function* chunkPages(file: Seekable, column: Column, rows: number, library: Library): Generator<Page> {
  const { path, type, chunk, compressors } = column;
  const { element } = path[1];
  const { codec } = chunk;
  const decoder = { type: chunk.type, element, schemaPath: path, codec, compressors } as ColumnDecoder;
  if (chunk.type !== element.type) throw new Error('its type differs from the schema');
  const plain = (bytes: Uint8Array, count: number): Stored =>
    chunk.type === 'BYTE_ARRAY'
      ? plainStrings(bytes, count)
      : asStored(library.readPlain(readerOf(bytes), chunk.type, count, element.type_length), element, type);
  let position = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  let dictionary: Stored | undefined;
  for (let left = rows; left > 0; ) {
    const { header, body, end } = readPage(file, position, library);
    position = end;
    const unpacked = (): Uint8Array =>
      library.decompressPage(body, header.uncompressed_page_size, codec, compressors);
    if (header.dictionary_page_header) {
      const [bytes, count] = [unpacked(), header.dictionary_page_header.num_values];
      if (count > 8 * bytes.length) throw new Error('a dictionary claims more values than it holds');
      dictionary = plain(bytes, count);
      continue;
    }
    const { data_page_header: first, data_page_header_v2: second } = header;
    const { num_values: count, encoding } = first ?? second ?? {};
    if (count === undefined || !(count >= 0 && count <= Math.min(left, Limit.elements)))
      throw new Error('a page claims rows that it cannot have');
    left -= count;
    const isIndexed = encoding?.endsWith('_DICTIONARY');
    if (isIndexed && !dictionary) throw new Error('its dictionary is missing');
    if (first && (isIndexed || encoding === 'PLAIN')) {
      const { present, held, bytes } = withoutLevels(unpacked(), count, element);
      if (!isIndexed) {
        yield { rows: count, present, values: plain(bytes, held) };
        continue;
      }
      const indices = new Int32Array(held);
      if (bytes[0] !== 0) readRuns(bytes.subarray(1), bytes[0] ?? 0, indices);
      yield { rows: count, present, values: dictionary as Stored, indices };
      continue;
    }
    const { definitionLevels, dataPage } = first
      ? library.readDataPage(unpacked(), first, decoder)
      : library.readDataPageV2(body, header, decoder);
    const shape = { rows: count, present: dataPage.length < count ? definitionLevels : undefined };
    yield isIndexed
      ? { ...shape, values: dictionary as Stored, indices: dataPage as number[] }
      : { ...shape, values: asStored(dataPage, element, type) };
  }
}

/** Takes the marks of the rows that are not null off the front of a page of version 1. */
function withoutLevels(
  page: Uint8Array,
  rows: number,
  element: SchemaElement,
): { present?: Uint8Array; held: number; bytes: Uint8Array } {
  if (element.repetition_type === 'REQUIRED') return { held: rows, bytes: page };
  const end = 4 + readerOf(page).view.getUint32(0, true);
  const [present, bytes] = [new Uint8Array(rows), page.subarray(end)];
  readRuns(page.subarray(4, end), 1, present);
  if (!Buffer.from(present.buffer).includes(0)) return { held: rows, bytes };
  return { present, held: present.reduce((sum, level) => sum + level, 0), bytes };
}

function readerOf(bytes: Uint8Array): { view: DataView; offset: number } {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength), offset: 0 };
}

/** A header's length shows only as it is parsed. Most are tiny, but statistics can hold long strings. */
const HEADER_GUESSES = [2 ** 14, 16 * MIB];

function readPage(
  file: Seekable,
  position: number,
  library: Library,
): { header: PageHeader; body: Uint8Array; end: number } {
  for (const guess of HEADER_GUESSES) {
    const reader = readerOf(file.read(position, guess));
    let header: PageHeader;
    try {
      header = library.parquetHeader(reader);
      if (reader.offset >= guess) continue;
    } catch {
      continue;
    }
    const { compressed_page_size: size, uncompressed_page_size: whole, crc } = header;
    const end = position + reader.offset + size;
    if (!(size >= 0 && end <= file.size)) throw new Error('a page runs past the end of the file');
    if (!(whole <= Limit.pageBytes))
      throw new Error(`a page claims ${whole} bytes, over the limit of ${Limit.pageBytes / MIB} MiB`);
    const body = file.read(end - size, size);
    if (crc !== undefined && crc >>> 0 !== crc32(body)) throw new Error("a page's checksum does not match");
    return { header, body, end };
  }
  throw new Error("a page's header cannot be read");
}
