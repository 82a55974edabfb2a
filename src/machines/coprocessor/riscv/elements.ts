import { InputError, quote } from '../../../base/errors.js';
import { toDecimalText } from '../../../numbers/formats/decimal.js';
import type { Codec } from '../../../numbers/formats/format.js';
import { FP64 } from '../../../numbers/formats/names.js';
import { IntervalArithmetic } from '../../../numbers/precision/interval.js';
import { fromBytes, toBytes } from '../../../numbers/precision/memory/bit-fields.js';
import { codec } from '../../../numbers/precision/memory/names.js';
import { UnumFormat } from '../../../numbers/precision/memory/unum.js';
import { toText } from '../../../numbers/precision/text.js';
import { intervalText } from '../unum/operations.js';

/** How the numbers of an array lie in memory. */
export interface Element {
  readonly name: string;
  readonly size: number;
  /** From decimal text or a number. An element that holds intervals takes the tightest around the two. */
  bytes(value: string | number, high?: string): Uint8Array;
  text(bytes: Uint8Array): string;
}

const UBOUND = 'ubound-';

/** A format's name, or `ubound-` before that of a unum format. */
export function elementNamed(name: string): Element {
  if (!name.startsWith(UBOUND)) return scalarElement(codec(name));
  const format = codec(name.slice(UBOUND.length));
  if (format instanceof UnumFormat) return uboundElement(format);
  throw new InputError(`${quote(format.name)} is not a unum format, so it has no ubounds`);
}

const digitsOf = ({ precision }: Codec): number => Math.ceil(precision * Math.log10(2)) + 1;

function scalarElement(format: Codec): Element {
  const size = Math.ceil(format.width / 8);
  // Xvpfloat pads below the fraction.
  const padding = BigInt(format.name.startsWith('ieee-') ? 8 * size - format.width : 0);
  return {
    name: format.name,
    size,
    bytes: (value) => toBytes(format.encode(value) << padding, size),
    text(bytes) {
      const code = BigInt.asUintN(format.width, fromBytes(bytes) >> padding);
      if (format instanceof UnumFormat)
        return intervalText(format.interval(format.unpack(code, 1).unums[0]), digitsOf(format));
      const value = format.value(code);
      return format === FP64 || format.lsb === 0 ? toDecimalText(value) : toText(value, digitsOf(format));
    },
  };
}

function uboundElement(format: UnumFormat): Element {
  const size = 2 * Math.ceil(format.width / 8);
  const intervals = new IntervalArithmetic(format.precision + 1);
  return {
    name: UBOUND + format.name,
    size,
    bytes: (low, high) => toBytes(format.encodeInterval(intervals.from(low, high)), size),
    text: (bytes) => intervalText(format.decodeInterval(fromBytes(bytes)), digitsOf(format)),
  };
}
