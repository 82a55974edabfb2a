import type { ScalarFormat } from './format.js';
import { toNumber } from './number.js';

/** Codes in the narrowest unsigned array that holds them, or in a plain one beyond 64 bits. */
export type CodeArray = Uint8Array | Uint16Array | Uint32Array | BigUint64Array | bigint[];

export function codeArray(width: number, length: number): CodeArray {
  if (width <= 8) return new Uint8Array(length);
  if (width <= 16) return new Uint16Array(length);
  if (width <= 32) return new Uint32Array(length);
  return width <= 64 ? new BigUint64Array(length) : new Array<bigint>(length).fill(0n);
}

/** Whether a number holds every value of the format. */
export function fitsNumber({ precision, lsb, msb }: ScalarFormat): boolean {
  return precision <= 53 && lsb >= -1074 && msb <= 1023;
}

const WIDEST_TABLE = 16;
const decodeTables = new Map<ScalarFormat, Float64Array>();

/** The values of valid codes, in a format that `fitsNumber`. */
export function decodeNumbers(codes: ArrayLike<number | bigint>, format: ScalarFormat): Float64Array {
  const decode = (code: number | bigint): number => toNumber(format.value(BigInt(code))) as number;
  const values = new Float64Array(codes.length);
  if (format.width > WIDEST_TABLE) return values.map((_, i) => decode(codes[i]));
  const table = decodeTables.get(format) ?? new Float64Array(2 ** format.width).fill(Number.NaN);
  decodeTables.set(format, table);
  for (let i = 0; i < codes.length; i++) {
    const code = Number(codes[i]);
    if (Number.isNaN(table[code])) table[code] = decode(code);
    values[i] = table[code];
  }
  return values;
}
