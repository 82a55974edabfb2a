import type { ExactValue } from '../../formats/exact-value.js';
import type { FloatFormat } from '../../formats/float.js';
import { scalarFormat } from '../../formats/names.js';
import type { RoundingMode } from '../../formats/rounding.js';
import { fromBytes, toBytes } from './bit-fields.js';

/** The IEEE 754 extendable format of `bits` bits in all, which Xvpfloat calls (BIS, ES). */
export function extendable(bits: number, exponentBits: number): FloatFormat {
  return scalarFormat(`ieee-e${exponentBits}m${bits - 1 - exponentBits}`) as FloatFormat;
}

/** Whole bytes, little-endian, with the padding below the fraction. */
export function storeExtendable(format: FloatFormat, value: ExactValue, mode: RoundingMode): Uint8Array {
  return toBytes(format.round(value, mode).code << padding(format), Math.ceil(format.width / 8));
}

export function loadExtendable(format: FloatFormat, bytes: Uint8Array): ExactValue {
  return format.value(fromBytes(bytes.subarray(0, Math.ceil(format.width / 8))) >> padding(format));
}

function padding({ width }: FloatFormat): bigint {
  return BigInt(-width & 7);
}
