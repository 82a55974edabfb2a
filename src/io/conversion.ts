// Rounds one tensor to a scalar, scaled or block format, a piece at a time.
import {
  type BlockFormat,
  type Blocks,
  blockQuantizer,
  dequantize,
  largestOf,
  NVFP4,
  tensorScaleFor,
} from '../numbers/formats/block.js';
import type { ScalarFormat } from '../numbers/formats/format.js';
import { Losses } from '../numbers/formats/losses.js';
import { FP32, FP64, scalarFormat } from '../numbers/formats/names.js';
import type { Rounding } from '../numbers/formats/rounding.js';
import { Scaler, type Scaling, scalingText } from '../numbers/formats/scaled.js';
import { BATCH_LENGTH, regrouped } from './batches.js';
import { packNibbles } from './binary/bit-packing.js';
import { blockShapes, isPacked, scaleSuffix } from './binary/layouts.js';
import { noteKey } from './binary/safetensors-header.js';
import { blockAxis } from './blocks.js';
import { collect, heldInMemory } from './load.js';
import { Rounder } from './rounding.js';
import { inPieces, type Part, partOf, type TensorStream } from './save.js';
import { elementCount, type ReadOptions, type Source, type Values } from './source.js';
import { decodeData, type TensorData } from './tensor-data.js';
import { nearestNumbers } from './terms.js';
import { noteLosses } from './wording.js';

export type Encoding = { readonly rounding: Rounding } & (
  | { readonly block: BlockFormat }
  | {
      readonly block?: undefined;
      readonly format: ScalarFormat;
      readonly scaling?: Scaling;
      readonly saturate?: boolean;
    }
);

export interface Listener extends Pick<ReadOptions, 'onNote'> {
  /** Hears each piece of the tensor, and what became of it. */
  onConverted(given: Values, rounded: Values): void;
  /** Hears how many more values' worth of the work is done. */
  onAdvance?(count: number): void;
}

/** The work is done as either `values` or `parts` is read. */
export interface Conversion {
  /** For a file that keeps no scales. */
  readonly values: TensorStream;
  /** For safetensors. Parts with wider elements must be read first, and equally wide ones in this order. */
  readonly parts: readonly Part[];
  readonly metadata?: Readonly<Record<string, string>>;
  outOfRange?(): number;
}

type Shaped = Source & { readonly shape: readonly number[] };

export async function convertSource(
  source: Source,
  encoding: Encoding,
  listener: Listener,
): Promise<Conversion> {
  const { block, rounding } = encoding;
  // A scale that depends on more than one block takes a pass of its own.
  const readsTwice = block ? block === NVFP4 : encoding.scaling !== undefined;
  const isStreamed = source.shape && (source.rereadable || !readsTwice);
  const shaped = async (): Promise<Shaped> => (isStreamed ? (source as Shaped) : heldInMemory(source));
  if (block) return toBlocks(await shaped(), block, rounding, listener);
  const { format, scaling, saturate } = encoding;
  if (scaling) return toScaled(await shaped(), format, scaling, rounding, listener);
  return toScalars(source, new WatchedRounder(listener, source.name, format, rounding, saturate), listener);
}

class WatchedRounder extends Rounder {
  constructor(
    private readonly listener: Listener,
    ...rest: ConstructorParameters<typeof Rounder>
  ) {
    super(...rest);
  }

  override roundBatch(values: Values): TensorData {
    const data = super.roundBatch(values);
    this.listener.onConverted(values, decodeData(data, this.format));
    this.listener.onAdvance?.(values.length);
    return data;
  }
}

async function toScalars(source: Source, rounder: Rounder, listener: Listener): Promise<Conversion> {
  // A table shows its shape only at its end.
  const whole = source.shape ? undefined : await collect(source, rounder);
  async function* pieces(): AsyncGenerator<TensorData> {
    if (whole) yield* inPieces(whole.data);
    else for await (const { values } of source.inOrder()) yield rounder.roundBatch(values);
    rounder.report(listener);
  }
  const shape = (whole ?? (source as Shaped)).shape;
  const values = { name: source.tensor ?? 'tensor', shape, format: rounder.format, pieces: pieces() };
  return { values, parts: [partOf(values)], outOfRange: () => rounder.outOfRange };
}

function once<Result>(work: () => Promise<Result>): () => Promise<Result> {
  let result: Promise<Result> | undefined;
  return () => (result ??= work());
}

async function* mapped<Item>(
  items: AsyncIterable<Item>,
  pick: (item: Item) => TensorData,
): AsyncGenerator<TensorData> {
  for await (const item of items) yield pick(item);
}

async function* later(data: () => Promise<TensorData>): AsyncGenerator<TensorData> {
  yield await data();
}

function toScaled(
  source: Shaped,
  format: ScalarFormat,
  scaling: Scaling,
  rounding: Rounding,
  listener: Listener,
): Conversion {
  const { shape, tensor: name = 'tensor' } = source;
  const scaler = new Scaler(source.name, shape, format, scaling, rounding);
  const scales = once(async () => {
    for await (const { values } of source.inOrder()) {
      scaler.measure(nearestNumbers(values));
      listener.onAdvance?.(values.length * MEASURING);
    }
    return scaler.settle();
  });
  async function* encoded(): AsyncGenerator<ReturnType<Scaler['encode']>> {
    await scales();
    for await (const { values } of source.inOrder()) {
      const piece = scaler.encode(nearestNumbers(values));
      listener.onConverted(values, piece.values);
      listener.onAdvance?.(values.length * (1 - MEASURING));
      yield piece;
    }
    noteLosses(source.name, format.name, scaler.losses, listener);
  }
  return {
    values: { name, shape, format: FP64, pieces: mapped(encoded(), ({ values }) => values) },
    parts: [
      partOf({
        name: name + scaleSuffix(scaling),
        shape: scaler.scalesShape,
        format: FP32,
        pieces: later(scales),
      }),
      partOf({ name, shape, format, pieces: mapped(encoded(), ({ codes }) => codes) }),
    ],
    metadata: { [noteKey('scale', name)]: scalingText(scaling) },
  };
}

/** About the share of the work that a first pass takes. */
const MEASURING = 0.25;

function toBlocks(source: Shaped, format: BlockFormat, rounding: Rounding, listener: Listener): Conversion {
  const { shape, tensor: name = 'tensor' } = source;
  const { rowLength } = blockAxis(shape);
  const measuring = format === NVFP4 ? MEASURING : 0;
  const tensorScale = once(async () => {
    let largest = 0;
    for await (const { values } of measuring ? source.inOrder() : []) {
      largest = Math.max(largest, largestOf(nearestNumbers(values)));
      listener.onAdvance?.(values.length * measuring);
    }
    return tensorScaleFor(format, largest);
  });
  // Whole rows, or whole blocks of a long row.
  const pieceAt = (at: number): number =>
    rowLength <= BATCH_LENGTH
      ? BATCH_LENGTH - (BATCH_LENGTH % rowLength)
      : Math.min(BATCH_LENGTH, rowLength - (at % rowLength));
  async function* encoded(): AsyncGenerator<Blocks & { values: Float64Array }> {
    const losses = new Losses();
    const quantize = blockQuantizer(format, await tensorScale(), rounding, losses);
    for await (const given of regrouped(source.inOrder(), pieceAt)) {
      const blocks = quantize(nearestNumbers(given), Math.min(rowLength, given.length));
      const values = dequantize(blocks);
      listener.onConverted(given, values);
      listener.onAdvance?.(given.length * (1 - measuring));
      yield { ...blocks, values };
    }
    noteLosses(source.name, format.name, losses, listener);
  }

  const stored = blockShapes(format, shape);
  let scales: Uint8Array | undefined;
  let filled = 0;
  const keepScales = (blocks: Blocks): Uint8Array => {
    scales ??= new Uint8Array(elementCount(stored.scales));
    scales.set(blocks.scales, filled);
    filled += blocks.scales.length;
    return isPacked(format) ? packNibbles(blocks.codes, blocks.rowLength) : blocks.codes;
  };
  const releaseScales = async (): Promise<Uint8Array> => {
    const all = scales ?? new Uint8Array();
    scales = undefined;
    return all;
  };
  const elementFormat = isPacked(format) ? scalarFormat('uint8') : format.element;
  const second = later(async () => Float32Array.of(await tensorScale()));
  return {
    values: { name, shape, format: FP64, pieces: mapped(encoded(), ({ values }) => values) },
    parts: [
      ...(format === NVFP4
        ? [partOf({ name: `${name}_scale_2`, shape: [], format: FP32, pieces: second })]
        : []),
      partOf({ name, shape: stored.elements, format: elementFormat, pieces: mapped(encoded(), keepScales) }),
      partOf({
        name: `${name}_scale`,
        shape: stored.scales,
        format: format.scale,
        pieces: later(releaseScales),
      }),
    ],
    metadata: { [noteKey('block', name)]: format.name, [noteKey('shape', name)]: shape.join(',') },
  };
}
