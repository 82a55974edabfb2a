// A tensor in a block format, as several safetensors tensors. docs/matmul.md describes the layout.

import { quote } from '../../base/errors.js';
import {
  type BlockFormat,
  type Blocks,
  blockFormat,
  blocksInRow,
  NVFP4,
} from '../../numbers/formats/block.js';
import { FP32, scalarFormat } from '../../numbers/formats/names.js';
import { blockAxis, blockSource } from '../blocks.js';
import type { ByteStream } from '../bytes/stream.js';
import { Limit } from '../limits.js';
import { elementCount, type Source } from '../source.js';
import { isShape } from './array.js';
import type { PlannedTensor, SafetensorsIndex } from './safetensors-types.js';

const blockKey = (tensor: string): string => `accumulus.block.${tensor}`;
const shapeKey = (tensor: string): string => `accumulus.shape.${tensor}`;

const isPacked = ({ element }: BlockFormat): boolean => element.width === 4;

/** The tensor scale comes first, so that it is aligned; then the block scales and the elements. */
function partsOf(name: string, shape: readonly number[], format: BlockFormat): PlannedTensor[] {
  const { outer, rowLength } = blockAxis(shape);
  const elements = isPacked(format)
    ? { shape: [...outer, Math.ceil(rowLength / 2)], format: scalarFormat('uint8') }
    : { shape: [...outer, rowLength], format: format.element };
  return [
    ...(format === NVFP4 ? [{ name: `${name}_scale_2`, shape: [], format: FP32, elementBytes: 4 }] : []),
    {
      name: `${name}_scale`,
      shape: [...outer, blocksInRow(format, rowLength)],
      format: format.scale,
      elementBytes: 1,
    },
    { name, ...elements, elementBytes: 1 },
  ];
}

/** Visits each 4-bit code's place in a packed tensor: low half first, and each row in whole bytes. */
function forEachNibble(
  length: number,
  rowLength: number,
  visit: (index: number, byte: number, shift: number) => void,
): void {
  for (let start = 0, byte = 0; start < length; start += rowLength, byte += Math.ceil(rowLength / 2)) {
    for (let at = 0; at < rowLength; at++) visit(start + at, byte + (at >> 1), 4 * (at & 1));
  }
}

/** What `safetensorsHeader` needs, and the data that follows the header. */
export function planBlocks(
  name: string,
  shape: readonly number[],
  { format, rowLength, codes, scales, tensorScale }: Blocks,
): { tensors: PlannedTensor[]; metadata: Record<string, string>; data: Uint8Array[] } {
  const tensors = partsOf(name, shape, format);
  const elements = isPacked(format) ? new Uint8Array(elementCount(tensors[tensors.length - 1].shape)) : codes;
  if (isPacked(format)) {
    forEachNibble(codes.length, rowLength, (index, byte, shift) => {
      elements[byte] |= codes[index] << shift;
    });
  }
  return {
    tensors,
    metadata: { [blockKey(name)]: format.name, [shapeKey(name)]: shape.join(',') },
    data: [new Uint8Array(Float32Array.of(tensorScale).buffer), scales, elements].slice(-tensors.length),
  };
}

export function holdsBlocks({ metadata }: SafetensorsIndex, tensor: string): boolean {
  return blockKey(tensor) in metadata;
}

/** Whether a tensor only holds another's scales. */
export function holdsScales(index: SafetensorsIndex, tensor: string): boolean {
  const owner = /^(.*)_scale(?:_2)?$/s.exec(tensor)?.[1];
  return owner !== undefined && holdsBlocks(index, owner);
}

/** Reads a block tensor whole, from a stream at the start of the data. */
export async function openBlocks(
  stream: ByteStream,
  index: SafetensorsIndex,
  tensor: string,
): Promise<Source> {
  const damaged = (reason: string): Error => stream.fault(`the block tensor ${quote(tensor)} ${reason}`);
  const [formatName, extents] = [blockKey, shapeKey].map((key) => String(index.metadata[key(tensor)]));
  const format = blockFormat(formatName);
  if (!format) throw damaged(`has the unknown format ${quote(formatName)}`);
  const shape = extents === '' ? [] : extents.split(',').map(Number);
  if (!isShape(shape)) throw damaged('has no valid shape in the metadata');
  const length = elementCount(shape);
  if (length > Limit.elements)
    throw damaged(`has more than ${Limit.elements} values, the limit for a block format`);

  const places = partsOf(tensor, shape, format).map(({ name, shape: partShape, elementBytes }, part) => {
    const [start, end] = index.entries.get(name)?.data_offsets ?? [0, -1];
    const size = elementCount(partShape) * elementBytes;
    if (end - start !== size) throw damaged(`needs ${size} bytes in a tensor ${quote(name)}`);
    return { part, start, size };
  });
  const dataStart = stream.position;
  const parts: Uint8Array[] = [];
  for (const { part, start, size } of places.sort((a, b) => a.start - b.start)) {
    await stream.skip(dataStart + start - stream.position);
    parts[part] = new Uint8Array(await stream.takeExactly(size, 'its data'));
  }
  // Compressed data has its checksum at the end.
  await stream.skip(Number.POSITIVE_INFINITY);

  const [elements, scales, tensorScaleBytes] = parts.reverse();
  const { rowLength } = blockAxis(shape);
  const codes = isPacked(format) ? new Uint8Array(length) : elements;
  if (isPacked(format)) {
    forEachNibble(length, rowLength, (at, byte, shift) => {
      codes[at] = (elements[byte] >> shift) & 15;
    });
  }
  const stray = codes.find((code) => code >> format.element.width !== 0);
  if (stray) throw damaged(`holds ${stray}, which is not a code of ${format.element.name}`);
  const tensorScale = tensorScaleBytes ? new Float32Array(tensorScaleBytes.buffer)[0] : 1;
  const names = { name: `${stream.name}:${tensor}`, tensor };
  return blockSource(names, shape, { format, rowLength, codes, scales, tensorScale });
}
