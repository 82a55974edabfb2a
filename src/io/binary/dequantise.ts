import { InputError } from '../../base/errors.js';
import { decodeNumbers } from '../../numbers/formats/bulk.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { FP32, FP64 } from '../../numbers/formats/names.js';
import { forEachRun, tileAt } from '../../numbers/formats/tiling.js';
import { BATCH_LENGTH } from '../batches.js';
import type { Seekable } from '../bytes/stream.js';
import { shareOf } from '../shards.js';
import { type Batches, elementCount, type Source } from '../source.js';
import { decodeElements } from './array.js';
import { bytesOf, type StoredTensor } from './checkpoint.js';
import { isPacked, type Layout } from './layouts.js';
import { formatOfType } from './safetensors-header.js';

type Floats = Float64Array | Float32Array;

/** A function that reads any stretch of a tensor's values. */
function valueReader(
  name: string,
  bytes: Seekable,
  format: ScalarFormat,
): (from: number, to: number) => Floats {
  const elementBytes = Math.ceil(format.width / 8);
  const array = { name, format, elementBytes };
  return (from, to) =>
    decodeElements(
      bytes.read(from * elementBytes, (to - from) * elementBytes),
      array,
      format,
      from,
    ) as Floats;
}

/** The same for 4-bit codes in pairs, where each row of `width` starts a byte. */
function nibbleReader(
  bytes: Seekable,
  format: ScalarFormat,
  width: number,
): (from: number, to: number) => Floats {
  const byteAt = (at: number): number =>
    Math.floor(at / width) * Math.ceil(width / 2) + Math.floor((at % width) / 2);
  return (from, to) => {
    const packed = bytes.read(byteAt(from), byteAt(to - 1) + 1 - byteAt(from));
    const codes = new Uint8Array(to - from);
    for (let i = 0, column = from % width, nibble = column & 1; i < codes.length; i++, nibble++) {
      codes[i] = (packed[nibble >> 1] >> (4 * (nibble & 1))) & 15;
      if (++column < width) continue;
      nibble += width & 1;
      column = 0;
    }
    return decodeNumbers(codes, format);
  };
}

async function soleValue(tensor: StoredTensor | undefined): Promise<number> {
  return tensor ? valueReader(tensor.name, await bytesOf(tensor), FP32)(0, 1)[0] : 1;
}

/** A quantised weight as a source of its values in fp64, which are exact unless the layout divides. */
export async function dequantisedSource(
  names: Pick<Source, 'name' | 'tensor' | 'shardFiles'>,
  elements: StoredTensor,
  layout: Layout,
): Promise<Source> {
  const { label, shape, element, block, tiling } = layout;
  const [elementBytes, scaleBytes] = [await bytesOf(elements), await bytesOf(layout.scales)];
  const length = elementCount(shape);
  if (!isPacked(block) && elements.size !== length * Math.ceil(element.width / 8))
    throw new InputError(`${names.name}: ${elements.dtype} is not the type for codes of ${element.name}`);
  const readElements = isPacked(block)
    ? nibbleReader(elementBytes, element, tiling.width)
    : valueReader(names.name, elementBytes, element);
  const scaleFormat = block?.scale ?? (formatOfType(layout.scales.dtype) as ScalarFormat);
  const readScales = valueReader(names.name, scaleBytes, scaleFormat);
  const [multiplier, divisor] = [await soleValue(layout.multiplier), await soleValue(layout.divisor)];
  const unit = multiplier * (block?.unit ?? 1);

  function valuesFrom(start: number, end: number): Float64Array {
    const values = new Float64Array(readElements(start, end));
    // A stretch that spans rows comes back to earlier tiles.
    let [first, last] = [tileAt(tiling, start), 0];
    forEachRun(tiling, start, end - start, (tile) => {
      first = Math.min(first, tile);
      last = Math.max(last, tile);
    });
    const scales = readScales(first, last + 1);
    forEachRun(tiling, start, end - start, (tile, from, to) => {
      const factor = scales[tile - first] * unit;
      for (let i = from; i < to; i++) values[i] *= factor;
    });
    if (layout.divisor) for (let i = 0; i < values.length; i++) values[i] /= divisor;
    return values;
  }
  async function* stretch(from = 0, to = length): Batches {
    for (let at = from; at < to; at += BATCH_LENGTH)
      yield { values: valuesFrom(at, Math.min(to, at + BATCH_LENGTH)) };
  }
  return {
    ...names,
    format: FP64,
    shape,
    rereadable: true,
    quantised: {
      label,
      format: (block ?? element).name,
      tiling,
      scales: () =>
        block
          ? { codes: new Uint8Array(scaleBytes.read(0, scaleBytes.size)), tensorScale: multiplier / divisor }
          : { factors: readScales(0, elementCount(layout.scales.shape)) },
    },
    inOrder: stretch,
    part: (shard) => stretch(...shareOf(length, shard)),
  };
}
