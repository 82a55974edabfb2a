import { type BlockFormat, dequantize, quantize } from '../../numbers/formats/block.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { quantizeScaled } from '../../numbers/formats/scaled.js';
import { type VectorSource, Vectors } from './vectors.js';

/** Vectors divided by one scale, or by one each, and rounded. A unit sees only the elements. */
export function scaled(
  name: string,
  source: VectorSource,
  format: ScalarFormat,
  by: 'tensor' | 'channel',
): VectorSource {
  const { count, length } = source;
  const [vectors, all] = [new Vectors(source, 0), new Float64Array(count * length)];
  for (let vector = 0; vector < count; vector++) all.set(vectors.numbers(vector), vector * length);
  const { codes, scales } = quantizeScaled(name, { values: all, shape: [count, length] }, format, by);
  return {
    format,
    count,
    length,
    code: (vector, index) => BigInt(codes[vector * length + index]),
    scale: (vector) => scales[by === 'tensor' ? 0 : vector],
  };
}

/** Vectors of fp32 values, each cut into blocks as a unit's own data path cuts it. */
export function inBlocks(source: VectorSource, blocks: BlockFormat): VectorSource {
  const vectors = new Vectors(source, 0);
  const scales = new Float64Array(source.count).fill(Number.NaN);
  const numbers = (vector: number): Float64Array => {
    const cut = quantize(vectors.numbers(vector), source.length, blocks);
    scales[vector] = cut.tensorScale;
    return dequantize({ ...cut, tensorScale: 1 });
  };
  const scale = (vector: number): number => {
    if (Number.isNaN(scales[vector])) numbers(vector);
    return scales[vector];
  };
  return { ...source, blocks, numbers, scale };
}
