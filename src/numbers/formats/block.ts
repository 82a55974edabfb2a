// Block formats: narrow elements that share a scale. See the OCP Microscaling Formats (MX) Specification
// 1.0, and NVIDIA's "Pretraining Large Language Models with NVFP4".
import type { ScalarFormat } from './format.js';
import { Losses } from './losses.js';
import { FP32, scalarFormat } from './names.js';
import { exponentOf, NumberRounder, twoTo } from './number-rounder.js';
import type { Rounding } from './rounding.js';
import { alongRows, forEachRun } from './tiling.js';

export interface BlockFormat {
  readonly name: string;
  /** Elements in a block. */
  readonly size: number;
  readonly element: ScalarFormat;
  readonly scale: ScalarFormat;
  /** What an element's value is multiplied by. MXINT8 has six fraction bits. */
  readonly unit: number;
}

/** Rows of blocks. A row's last block may be short. */
export interface Blocks {
  readonly format: BlockFormat;
  readonly rowLength: number;
  /** One code for each element. */
  readonly codes: Uint8Array;
  /** One code for each block. */
  readonly scales: Uint8Array;
  /** NVFP4's fp32 scale for the whole tensor; 1 for MX. */
  readonly tensorScale: number;
}

function define(name: string, element: string, size = 32, scale = 'e8m0', unit = 1): BlockFormat {
  return { name, size, element: scalarFormat(element), scale: scalarFormat(scale), unit };
}

export const NVFP4 = define('nvfp4', 'e2m1', 16, 'e4m3');

export const BLOCK_FORMATS: readonly BlockFormat[] = [
  define('mxfp8-e4m3', 'e4m3'),
  define('mxfp8-e5m2', 'e5m2'),
  define('mxfp6-e3m2', 'e3m2'),
  define('mxfp6-e2m3', 'e2m3'),
  define('mxfp4', 'e2m1'),
  define('mxint8', 'int8', 32, 'e8m0', 1 / 64),
  NVFP4,
];

/** The block format of this name, if it is one. */
export function blockFormat(name: unknown): BlockFormat | undefined {
  return BLOCK_FORMATS.find((format) => typeof name === 'string' && format.name === name.toLowerCase());
}

export function blocksInRow(format: BlockFormat, rowLength: number): number {
  return Math.ceil(rowLength / format.size);
}

const valueTables = new Map<ScalarFormat, Float64Array>();

/** The value of every code of a format of at most eight bits. */
export function valueTable(format: ScalarFormat): Float64Array {
  const table =
    valueTables.get(format) ??
    Float64Array.from({ length: 2 ** format.width }, (_, code) => format.decode(code));
  valueTables.set(format, table);
  return table;
}

/** The largest finite magnitude. */
export function largestOf(values: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const magnitude = Math.abs(values[i]);
    if (magnitude > largest && magnitude !== Number.POSITIVE_INFINITY) largest = magnitude;
  }
  return largest;
}

const { fround } = Math;

/** Rounds to fp32, unless that would leave its range. */
function nearFp32(value: number): number {
  const rounded = fround(value);
  return rounded !== 0 && Number.isFinite(rounded) ? rounded : value;
}

/** NVFP4's maps the tensor's largest magnitude to the largest element times the largest block scale. */
export function tensorScaleFor(format: BlockFormat, largest: number): number {
  if (format !== NVFP4 || largest === 0) return 1;
  const reach = NVFP4.element.decode(NVFP4.element.maxCode) * NVFP4.scale.decode(NVFP4.scale.maxCode);
  return Math.max(new NumberRounder(FP32, 'rne', true).round(nearFp32(largest) / reach), 2 ** FP32.lsb);
}

/**
 * A function that chooses the scales of some rows, then rounds and clamps the elements. An MX scale brings its
 * block's largest magnitude into the element's top binade. An NVFP4 scale brings it as near as it can to the
 * largest element, by the fp32 operations of NVIDIA's Model Optimizer, whose roundings decide near a tie. A
 * block with an infinity or a NaN gets a NaN scale.
 */
export function blockQuantizer(
  format: BlockFormat,
  tensorScale: number,
  rounding: Rounding = 'rne',
  losses = new Losses(),
): (values: ArrayLike<number>, rowLength: number) => Blocks {
  const { element, scale, unit } = format;
  const top = element.decode(element.maxCode);
  const idealScale = (largest: number): number =>
    format === NVFP4
      ? Math.max(fround(nearFp32(largest) / nearFp32(top * tensorScale)) || 1, 2 ** scale.lsb)
      : twoTo(Math.max(exponentOf(largest) - exponentOf(top * unit), scale.lsb));
  const inFp32 = format === NVFP4 && rounding === 'rne';
  const [elementRounder, scaleRounder] = [
    new NumberRounder(element, rounding),
    new NumberRounder(scale, 'rne', true),
  ];
  const [elementValues, scaleValues] = [element, scale].map(valueTable);
  // Up to half a step beyond the largest element is only rounding.
  const clipsAbove = 1.5 * top - 0.5 * element.decode(element.maxCode - 1n);

  return (values, rowLength) => {
    const scales = new Uint8Array(rowLength && (values.length / rowLength) * blocksInRow(format, rowLength));
    const quotients = new Float64Array(values.length);
    forEachRun(alongRows(rowLength, format.size), 0, values.length, (block, start, end) => {
      let largest = 0;
      for (let i = start; i < end; i++) largest = Math.max(largest, Math.abs(values[i]));
      scales[block] = scaleRounder.code(Number.isFinite(largest) ? idealScale(largest) : Number.NaN);
      const exactDivisor = scaleValues[scales[block]] * tensorScale * unit;
      if (!(exactDivisor > 0)) return;
      const divisor = inFp32 ? nearFp32(exactDivisor) : exactDivisor;
      for (let i = start; i < end; i++) {
        // Model Optimizer drops the sign of a zero. Elsewhere, a quotient that underflows must still round
        // away from zero where the mode says so.
        const quotient = inFp32
          ? fround(nearFp32(values[i]) / divisor) + 0
          : values[i] / divisor || Math.sign(values[i]) * Number.MIN_VALUE;
        if (Math.abs(quotient) > clipsAbove) losses.clipped++;
        quotients[i] = Math.max(-top, Math.min(top, quotient));
      }
    });
    const codes = elementRounder.codes(quotients) as Uint8Array;
    for (let i = 0; i < codes.length; i++) {
      if (quotients[i] === 0) continue;
      losses.nonZero++;
      losses.flushed += Number(elementValues[codes[i]] === 0);
    }
    return { format, rowLength, codes, scales, tensorScale };
  };
}

/** A whole tensor in a block format. */
export function quantize(
  values: ArrayLike<number>,
  rowLength: number,
  format: BlockFormat,
  rounding?: Rounding,
  losses?: Losses,
): Blocks {
  return blockQuantizer(
    format,
    tensorScaleFor(format, largestOf(values)),
    rounding,
    losses,
  )(values, rowLength);
}

/** The values, exactly: an element times its scales has at most 30 bits. */
export function dequantize({ format, rowLength, codes, scales, tensorScale }: Blocks): Float64Array {
  const [elementValues, scaleValues] = [format.element, format.scale].map(valueTable);
  const values = new Float64Array(codes.length);
  forEachRun(alongRows(rowLength, format.size), 0, codes.length, (block, start, end) => {
    const factor = scaleValues[scales[block]] * tensorScale * format.unit;
    for (let i = start; i < end; i++) values[i] = elementValues[codes[i]] * factor;
  });
  return values;
}
