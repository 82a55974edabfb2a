// The exact product of narrow formats whose values, in units of their lowest bit, are 16-bit integers.
import { blockFormat } from '../../formats/block.js';
import { scalarFormat } from '../../formats/names.js';
import { wasm } from '../generated/integers.js';
import { instantiate, type Kernel, memoryWith } from '../wasm.js';
import type { Entries } from './entries.js';
import type { Job } from './job.js';
import type { Floats, Lines } from './lines.js';

/** See assembly/exact/integers.ts. */
interface IntegerKernel extends Kernel {
  readonly HEAP: WebAssembly.Global;
  multiply(a: number, b: number, c: number, columns: number, pairs: number, run: number): void;
}

const ROWS = 4;
const COLUMNS = 8;
/** The values in a band of columns, which then stays in the second-level cache. */
const BAND_VALUES = 2 ** 18;
/** Shorter runs spend their time on moving sums to fp64. */
const LEAST_RUN = 8;
/** Setting up costs about as much as this many terms. */
const LEAST_TERMS = 2 ** 18;
/** Up to here, fp64 holds any sum of products of 30 bits. */
const MOST_LENGTH = 2 ** 22;
const MOST_BYTES = 2e9;

/** An operand as whole multiples of `unit`. */
interface Scale {
  readonly unit: number;
  readonly largest: number;
}

/** Undefined unless every value is a 16-bit multiple of the format's lowest bit. Scaled values are not. */
function scaleOf({ values, format }: Lines): Scale | undefined {
  if (Array.isArray(values) || blockFormat(format)) return undefined;
  const { width, lsb } = scalarFormat(format);
  if (width > 8) return undefined;
  const perUnit = 2 ** -lsb;
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i] * perUnit);
    if ((size & 0x7fff) !== size) return undefined;
    if (size > largest) largest = size;
  }
  return { unit: 2 ** lsb, largest };
}

/** Interleaves pairs of elements in panels of `lanes` lines. */
function pack({ values, count, length }: Lines, { unit }: Scale, lanes: number, panels: Int16Array): void {
  const [floats, perUnit, padded] = [values as Floats, 1 / unit, length + (length & 1)];
  for (let line = 0; line < count; line++) {
    const first = (line - (line % lanes)) * padded + 2 * (line % lanes);
    for (let p = 0, at = line * length; p < length; p++, at++)
      panels[first + (p & ~1) * lanes + (p & 1)] = floats[at] * perUnit;
  }
}

/** Sets all entries, if the operands suit. */
export function integerEntries({ rows, columns }: Job, entries: Entries): boolean {
  const { length } = rows;
  const pairs = Math.ceil(length / 2);
  const [height, width] = [ROWS * Math.ceil(rows.count / ROWS), COLUMNS * Math.ceil(columns.count / COLUMNS)];
  const bytes = 4 * pairs * (height + width) + 8 * ROWS * width;
  if (rows.count * columns.count * length < LEAST_TERMS || length > MOST_LENGTH || bytes > MOST_BYTES)
    return false;
  const a = scaleOf(rows);
  const b = a && scaleOf(columns);
  const run = a && b ? Math.floor((2 ** 30 - 1) / Math.max(1, a.largest * b.largest)) : 0;
  if (!a || !b || run < LEAST_RUN) return false;

  const kernel = instantiate<IntegerKernel>(wasm, memoryWith(bytes));
  const { buffer } = kernel.memory;
  const sums = new Float64Array(buffer, kernel.HEAP.value, ROWS * width);
  const aAt = sums.byteOffset + sums.byteLength;
  const bAt = aAt + 4 * pairs * height;
  pack(rows, a, ROWS, new Int16Array(buffer, aAt, 2 * pairs * height));
  pack(columns, b, COLUMNS, new Int16Array(buffer, bAt, 2 * pairs * width));
  const band = COLUMNS * Math.ceil(BAND_VALUES / COLUMNS / length);
  for (let left = 0; left < width; left += band) {
    const stride = Math.min(band, width - left);
    const count = Math.min(stride, columns.count - left);
    for (let top = 0; top < height; top += ROWS) {
      kernel.multiply(
        aAt + 4 * pairs * top,
        bAt + 4 * pairs * left,
        sums.byteOffset,
        stride,
        pairs,
        Math.min(run, pairs),
      );
      for (let i = top; i < Math.min(top + ROWS, rows.count); i++)
        entries.setExact(
          i,
          left,
          sums.subarray((i - top) * stride, (i - top) * stride + count),
          a.unit * b.unit,
        );
    }
  }
  return true;
}
