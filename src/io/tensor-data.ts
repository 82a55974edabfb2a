import { type CodeArray, codeArray, decodeNumbers, fitsNumber } from '../numbers/formats/bulk.js';
import type { ScalarFormat } from '../numbers/formats/format.js';
import { FP32, FP64 } from '../numbers/formats/names.js';
import type { Values } from './source.js';

/** Numbers for fp64 and fp32, and codes for every other format. */
export type TensorData = Float64Array | Float32Array | CodeArray;

export function decodeData(data: TensorData, format: ScalarFormat): Values {
  if (data instanceof Float64Array || data instanceof Float32Array) return data;
  if (fitsNumber(format)) return decodeNumbers(data, format);
  return Array.from(data as Iterable<number | bigint>, (code) => format.value(BigInt(code)));
}

export function joinData(pieces: readonly TensorData[], format: ScalarFormat): TensorData {
  if (format.width > 64) return (pieces as bigint[][]).flat();
  const length = pieces.reduce((total, piece) => total + piece.length, 0);
  const joined =
    format === FP64
      ? new Float64Array(length)
      : format === FP32
        ? new Float32Array(length)
        : codeArray(format.width, length);
  let at = 0;
  for (const piece of pieces) {
    (joined as Uint8Array).set(piece as Uint8Array, at);
    at += piece.length;
  }
  return joined;
}
