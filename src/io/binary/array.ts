import { InputError } from '../../base/errors.js';
import { blockFormat } from '../../numbers/formats/block.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { IntegerFormat } from '../../numbers/formats/integer.js';
import { FP32, FP64, scalarFormat } from '../../numbers/formats/names.js';
import { BATCH_LENGTH, gather, joinValues } from '../batches.js';
import type { ByteStream } from '../bytes/stream.js';
import { Limit } from '../limits.js';
import { shareOf } from '../shards.js';
import { type Batches, elementCount, type Request, type Source, type Values } from '../source.js';
import { decodeData } from '../tensor-data.js';
import { unpackBits } from './bit-packing.js';

/** What a header says of the array that follows it. */
export interface StoredArray {
  readonly name: string;
  readonly shape: readonly number[];
  readonly format: ScalarFormat;
  /** Less than one where codes are packed. */
  readonly elementBytes: number;
  readonly bigEndian?: boolean;
  readonly columnMajor?: boolean;
  /** The bytes of other arrays between this one and the end of the file. */
  readonly bytesAfter?: number;
}

export function isShape(shape: unknown): shape is number[] {
  return (
    Array.isArray(shape) &&
    shape.length <= Limit.dimensions &&
    shape.every((extent) => Number.isSafeInteger(extent) && extent >= 0)
  );
}

/** The array that starts at the stream's position. */
export function arraySource(stream: ByteStream, array: StoredArray, request: Request): Source {
  const { name, shape, elementBytes } = array;
  const format = meaningOf(array, request);
  const length = elementCount(shape);
  const start = stream.position;
  const claimed = length * elementBytes + (array.bytesAfter ?? 0);
  const checkSize = (held: number): void => {
    if (held === claimed) return;
    const verdict = held < claimed ? 'is cut off' : 'goes on after its data';
    throw new InputError(
      `${name}: the file ${verdict}: its header claims ${claimed} bytes of data, and it holds ${held}`,
    );
  };
  if (stream.file) checkSize(stream.file.size - start);

  async function* stored(from = 0, to = length): Batches {
    if (stream.file) stream.position = start + from * elementBytes;
    for (let at = from; at < to; at += BATCH_LENGTH) {
      const wanted = Math.min(BATCH_LENGTH, to - at) * elementBytes;
      const bytes = await stream.take(wanted);
      if (bytes.length < wanted) checkSize(stream.position - start);
      yield { values: decodeElements(bytes, array, format, at) };
    }
    // Compressed data has its checksum at the end.
    await stream.skip(Number.POSITIVE_INFINITY);
    checkSize(stream.position - start);
  }

  /** As `stored`, straight from the file into one array of the caller's, where nothing needs decoding. */
  async function* inPlace(from = 0, to = length): Batches {
    const isNative = (format === FP64 || format === FP32) && format === array.format && !array.bigEndian;
    if (!isNative || to - from <= BATCH_LENGTH || !request.allocate || !stream.file?.readInto)
      return yield* stored(from, to);
    const room = request.allocate(format, BATCH_LENGTH);
    for (let at = from; at < to; at += BATCH_LENGTH) {
      const values = room.subarray(0, to - at);
      stream.file.readInto(
        start + at * elementBytes,
        new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
      );
      yield { values };
    }
  }

  async function* transposed(): Batches {
    if (length > Limit.elements) {
      throw new InputError(
        `${name}: reordering a Fortran-order array is limited to ${Limit.elements} values`,
      );
    }
    const pieces: Values[] = [];
    for await (const { values } of stored()) pieces.push(values);
    const whole = joinValues(pieces);
    for (let at = 0; at < length; at += BATCH_LENGTH) {
      yield {
        values: gather(whole, Math.min(BATCH_LENGTH, length - at), (i) => columnMajorPosition(at + i, shape)),
      };
    }
  }

  if (array.columnMajor && shape.length > 1)
    return { name, format, shape, inOrder: transposed, anyOrder: inPlace };
  return {
    name,
    format,
    shape,
    rereadable: stream.file !== undefined,
    inOrder: inPlace,
    part: stream.file && elementBytes >= 1 ? (shard) => inPlace(...shareOf(length, shard)) : undefined,
  };
}

function columnMajorPosition(rowMajor: number, shape: readonly number[]): number {
  let position = 0;
  for (let axis = shape.length - 1, rest = rowMajor; axis >= 0; axis--) {
    position = position * shape[axis] + (rest % shape[axis]);
    rest = Math.floor(rest / shape[axis]);
  }
  return position;
}

/** The format of the elements, once `--codes` and `--values` have had their say. */
function meaningOf({ name, format, elementBytes }: StoredArray, request: Request): ScalarFormat {
  if (!(format instanceof IntegerFormat)) return format;
  if (request.codes !== undefined) {
    const coded = scalarFormat(request.codes);
    if (coded.width <= 8 * elementBytes) return coded;
    throw new InputError(
      `${name} holds ${format.name}, too narrow for the ${coded.width}-bit codes of ${coded.name}`,
    );
  }
  if (format.signed || request.values || request.in === undefined || request.in === 'decimal') return format;
  const target = blockFormat(request.in)?.element ?? scalarFormat(request.in);
  if (target instanceof IntegerFormat || target === FP64 || target === FP32) return format;
  throw new InputError(
    `${name} holds ${format.name}, which is ambiguous with --in ${target.name}: give --codes ${target.name} if these are codes, or --values if they are integers to round`,
  );
}

const UNSIGNED = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: BigUint64Array } as const;
const SIGNED = { 1: Int8Array, 2: Int16Array, 4: Int32Array, 8: BigInt64Array } as const;

export function decodeElements(
  stored: Buffer,
  array: Omit<StoredArray, 'shape'>,
  format: ScalarFormat,
  first: number,
): Values {
  if (array.elementBytes < 1)
    return decodeData(unpackBits(stored, format.width, stored.length / array.elementBytes), format);
  const size = array.elementBytes as keyof typeof UNSIGNED;
  // A typed array must be aligned, so a view into a larger buffer is copied.
  const buffer = (stored.length === stored.buffer.byteLength ? stored : new Uint8Array(stored))
    .buffer as ArrayBuffer;
  if (array.bigEndian && size !== 1)
    Buffer.from(buffer)[({ 2: 'swap16', 4: 'swap32', 8: 'swap64' } as const)[size]]();
  const codes = new UNSIGNED[size](buffer);
  // NumPy takes any byte but zero for true.
  if (array.format.width === 1 && format === array.format)
    return Float64Array.from(codes as Uint8Array, Math.sign);
  if (format.width < 8 * size) {
    const end = 2 ** format.width;
    const stray = codes.findIndex((code) => code >= end);
    if (stray >= 0) {
      throw new InputError(
        `${array.name}: value ${first + stray + 1} is ${codes[stray]}, which is not a code of ${format.name}`,
      );
    }
  } else if (format === FP64) return new Float64Array(buffer);
  else if (format === FP32) return new Float32Array(buffer);
  else if (format instanceof IntegerFormat && size !== 8) {
    return new Float64Array(new (format.signed ? SIGNED : UNSIGNED)[size](buffer));
  } else if (format instanceof IntegerFormat)
    return smallIntegers(new Int32Array(buffer), format.signed) ?? decodeData(codes, format);
  return decodeData(codes, format);
}

/** 64-bit integers are NumPy's default, and numbers nearly always hold them. */
export function smallIntegers(halves: Int32Array, signed: boolean): Float64Array | undefined {
  const values = new Float64Array(halves.length / 2);
  for (let i = 0; i < values.length; i++) {
    const high = halves[2 * i + 1];
    if (high >= 2 ** 21 || high < (signed ? -(2 ** 21) : 0)) return undefined;
    values[i] = high * 2 ** 32 + (halves[2 * i] >>> 0);
  }
  return values;
}
