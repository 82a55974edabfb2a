import { InputError, quote } from '../base/errors.js';
import { OptionNames } from '../base/option-names.js';
import { codeArray } from '../numbers/formats/bulk.js';
import { valueText } from '../numbers/formats/decimal.js';
import type { ExactValue } from '../numbers/formats/exact-value.js';
import type { Format, ScalarFormat } from '../numbers/formats/format.js';
import { FP32, FP64, scalarFormat } from '../numbers/formats/names.js';
import { BATCH_LENGTH } from './batches.js';
import { npyHeader } from './binary/npy.js';
import { noteKey, type PlannedTensor, safetensorsHeader, typeOfFormat } from './binary/safetensors-header.js';
import { Limit, MIB } from './limits.js';
import { extensionOf } from './operand.js';
import { elementCount } from './source.js';
import { decodeData, type TensorData } from './tensor-data.js';
import { writeContent } from './write-whole.js';

const DELIMITERS = new Map(Object.entries({ csv: ',', tsv: '\t', txt: ' ', dat: ' ', '': ' ' }));

/** A tensor whose data arrives in pieces. */
export interface TensorStream {
  /** Its name in a safetensors file. */
  readonly name: string;
  readonly shape: readonly number[];
  readonly format: ScalarFormat;
  readonly pieces: Iterable<TensorData> | AsyncIterable<TensorData>;
}

/**
 * Writes a tensor, whole or not at all, as its path's extension says: `.npy`, `.safetensors`, `.csv`, `.tsv`
 * or `.txt`, and gzipped after `.gz`. `-` is text on standard output. The format defaults to the array's type.
 */
export async function saveTensor(
  path: string,
  tensor: { readonly data: TensorData; readonly shape: readonly number[]; readonly format?: string | Format },
  options: { readonly name?: string } = {},
): Promise<void> {
  new OptionNames({ name: true }).check(options);
  const { data, shape } = tensor;
  const own = data instanceof Float64Array ? FP64 : data instanceof Float32Array ? FP32 : undefined;
  const format = tensor.format === undefined ? own : scalarFormat(tensor.format);
  if (!format) throw new InputError('a tensor of codes needs a format');
  if (own !== format) checkCodes(data, format);
  if (elementCount(shape) !== data.length)
    throw new InputError(`the shape [${shape.join(', ')}] does not fit ${data.length} values`);
  await saveStream(path, { name: options.name ?? 'tensor', shape, format, pieces: inPieces(data) });
}

export function* inPieces(data: TensorData): Generator<TensorData> {
  for (let at = 0; at < data.length; at += BATCH_LENGTH) yield data.slice(at, at + BATCH_LENGTH);
}

function checkCodes(data: TensorData, format: ScalarFormat): void {
  const expected = codeArray(format.width, 0).constructor;
  if (!(data instanceof expected)) {
    throw new InputError(
      `codes of ${format.name} belong in a ${expected.name}, not a ${(data as object).constructor.name}`,
    );
  }
  const end = 2 ** format.width;
  const stray = data.findIndex((code) => code < 0 || code >= end);
  if (stray >= 0) throw new InputError(`${data[stray]}, at index ${stray}, is not a code of ${format.name}`);
}

/** Refuses a path that cannot take the format, so that a command can do so before its work. */
export function checkDestination(path: string, format: ScalarFormat): void {
  const extension = extensionOf(path);
  if (DELIMITERS.has(extension)) return;
  if (extension !== 'npy' && extension !== 'safetensors') {
    throw new InputError(`cannot write ${path}: its name must end in .npy, .safetensors, .csv, .tsv or .txt`);
  }
  if (format.width > 64)
    throw new InputError(
      `cannot write ${path}: it holds codes of up to 64 bits, and ${format.name} has ${format.width}; write text instead`,
    );
}

export async function saveStream(path: string, tensor: TensorStream): Promise<void> {
  checkDestination(path, tensor.format);
  const extension = extensionOf(path);
  if (extension === 'safetensors') return saveParts(path, [partOf(tensor)]);
  const delimiter = DELIMITERS.get(extension);
  await writeContent(path, delimiter ? asText(tensor, delimiter) : asNpy(tensor));
}

/** Refuses a path that can take neither elements and scales nor their values as text. */
export function checkScaledDestination(path: string): void {
  const extension = extensionOf(path);
  if (extension === 'safetensors' || DELIMITERS.has(extension)) return;
  throw new InputError(
    `cannot write ${path}: scales need .safetensors, or .csv, .tsv or .txt for the values`,
  );
}

/** A tensor of a safetensors file that is about to be written. */
export interface Part extends PlannedTensor {
  readonly elementBytes: number;
  /** The format of its codes, where safetensors has no type for it. */
  readonly codesOf?: string;
  readonly bytes: AsyncIterable<Uint8Array>;
}

export function partOf({ name, shape, format, pieces }: TensorStream): Part {
  const elementBytes = (codeArray(format.width, 0) as Uint8Array).BYTES_PER_ELEMENT;
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for await (const piece of pieces) {
      const { buffer, byteOffset, byteLength } = piece as Uint8Array;
      yield new Uint8Array(buffer, byteOffset, byteLength);
    }
  }
  const native = typeOfFormat(format);
  const type = native ? { dtype: native } : { dtype: `U${8 * elementBytes}`, codesOf: format.name };
  return { name, shape, ...type, elementBytes, size: elementCount(shape) * elementBytes, bytes: bytes() };
}

/** Writes the widest elements first, so that every tensor is aligned. */
export async function saveParts(
  path: string,
  parts: readonly Part[],
  given: Readonly<Record<string, string>> = {},
): Promise<void> {
  const metadata = { ...given };
  const names = new Set<string>();
  for (const { name, codesOf } of parts) {
    if (names.has(name))
      throw new InputError(`cannot write ${path}: two tensors would be called ${quote(name)}`);
    names.add(name);
    if (codesOf) metadata[noteKey('format', name)] = codesOf;
  }
  const ordered = parts.toSorted((a, b) => b.elementBytes - a.elementBytes);
  const header = safetensorsHeader(ordered, metadata);
  if (header.length > Limit.indexBytes)
    throw new InputError(
      `cannot write ${path}: its header would be over the limit of ${Limit.indexBytes / MIB} MiB`,
    );
  async function* content(): AsyncGenerator<Uint8Array> {
    yield header;
    for (const { bytes } of ordered) yield* bytes;
  }
  await writeContent(path, content());
}

async function* asNpy(tensor: TensorStream): AsyncGenerator<Uint8Array> {
  const { elementBytes, bytes } = partOf(tensor);
  yield npyHeader(tensor.shape, tensor.format, elementBytes);
  yield* bytes;
}

/** A line for each value of a vector, or for each run along the last axis. */
async function* asText({ shape, format, pieces }: TensorStream, delimiter: string): AsyncGenerator<string> {
  const width = shape.length > 1 ? shape[shape.length - 1] : 1;
  let written = 0;
  for await (const piece of pieces) {
    let text = '';
    for (const value of decodeData(piece, format)) {
      text +=
        typeof value !== 'number'
          ? valueText(value as ExactValue, format)
          : Object.is(value, -0)
            ? '-0'
            : value;
      text += ++written % width === 0 ? '\n' : delimiter;
    }
    yield text;
  }
}
