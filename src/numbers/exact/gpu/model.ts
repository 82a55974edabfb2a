// The arithmetic of every row in table.ts. Products have at most 22 bits and aligned sums under 53, so
// numbers hold them exactly, and infinities and NaNs take care of themselves.
import type { FloatFormat } from '../../formats/float.js';
import { FP32, scalarFormat } from '../../formats/names.js';
import { exponentOf, NumberRounder, twoTo } from '../../formats/number-rounder.js';
import { dot } from '../sum.js';
import { alignmentFloor } from './table.js';
import type { GpuUnit } from './units.js';

/** Far below any exponent, so that zeros take no part in an alignment. */
export const ZERO_EXPONENT = -4000;
/** The alignment when all terms are zero. */
const LOWEST_EXPONENT = -900;
const FP32_OVERFLOW = 2 ** 128;
const FP32_NORMAL = 2 ** -126;

/** A line's values, padded with zeros to whole steps, and the exponents that the unit aligns them by. */
export interface Operand {
  readonly values: Float64Array;
  readonly exponents: Int16Array;
}

/** d = c + Σab, over the step that starts at `from`. */
type StepModel = (a: Operand, b: Operand, from: number, c: number) => number;

/** A subnormal has its format's least exponent. */
export function alignmentExponent(value: number, leastExponent: number): number {
  return value === 0 ? ZERO_EXPONENT : Math.max(Math.min(exponentOf(value), 400), leastExponent);
}

/** A product's exponent is the sum of its factors', also when its significand reaches 2. */
function topExponent(a: Operand, b: Operand, from: number, to: number, stride: number): number {
  let top = LOWEST_EXPONENT;
  for (let i = from; i < to; i += stride) top = Math.max(top, a.exponents[i] + b.exponents[i]);
  return top;
}

function truncate(value: number, lsb: number): number {
  return Math.trunc(value * twoTo(-lsb)) * twoTo(lsb);
}

function roundDown(value: number, lsb: number): number {
  return Math.floor(value * twoTo(-lsb)) * twoTo(lsb);
}

/** The sum of the products, each truncated to a multiple of 2^lsb. */
function alignedSum(a: Operand, b: Operand, from: number, to: number, stride: number, lsb: number): number {
  const scale = twoTo(-lsb);
  let sum = 0;
  for (let i = from; i < to; i += stride) sum += Math.trunc(a.values[i] * b.values[i] * scale);
  return sum * twoTo(lsb);
}

function overflowing(value: number): number {
  return Math.abs(value) >= FP32_OVERFLOW ? value * Number.POSITIVE_INFINITY : value;
}

/** NVIDIA rounds fp16 to nearest and fp32 toward zero, but past its range to infinity. */
function nvidiaRounding(out: FloatFormat, resultFormat = 'fp32'): (sum: number) => number {
  const rounder =
    out === FP32 ? new NumberRounder(scalarFormat(resultFormat), 'rtz') : new NumberRounder(out);
  return (sum) => rounder.round(overflowing(sum));
}

function aligned(
  terms: number,
  fractionBits: number,
  out: FloatFormat,
  floor: number,
  resultFormat?: string,
): StepModel {
  const round = nvidiaRounding(out, resultFormat);
  return (a, b, from, c) => {
    const top = Math.max(
      topExponent(a, b, from, from + terms, 1),
      alignmentExponent(c, out.minExponent),
      floor,
    );
    const lsb = top - fractionBits;
    return round(alignedSum(a, b, from, from + terms, 1, lsb) + truncate(c, lsb));
  };
}

function grouped(terms: number, fractionBits: number, group: number): StepModel {
  const round = nvidiaRounding(FP32);
  return (a, b, from, c) => {
    const top = Math.max(topExponent(a, b, from, from + terms, 1), alignmentExponent(c, FP32.minExponent));
    let total = 0;
    for (let start = from; start < from + terms; start += group) {
      let sum = 0;
      for (let i = start; i < start + group; i++) sum += a.values[i] * b.values[i];
      total += truncate(sum, top - fractionBits);
    }
    return round(total + truncate(c, top - fractionBits));
  };
}

function widened(terms: number, fractionBits: number, out: FloatFormat, floor: number): StepModel {
  const round = nvidiaRounding(out);
  const nearest = new NumberRounder(out);
  const half = (a: Operand, b: Operand, from: number, to: number, c: number): number => {
    const top = Math.max(topExponent(a, b, from, to, 4), topExponent(a, b, from + 1, to, 4));
    const lsb = Math.max(top, alignmentExponent(c, out.minExponent), floor) - fractionBits;
    return round(
      alignedSum(a, b, from, to, 4, lsb) + alignedSum(a, b, from + 1, to, 4, lsb) + truncate(c, lsb),
    );
  };
  // Rounding a sum of two such values to fp64 first never changes the result.
  return (a, b, from, c) =>
    nearest.round(half(a, b, from + 2, from + terms, half(a, b, from, from + terms, 0)) + c);
}

/** The products' sum keeps this many fraction bits when it meets c. */
const TWO_STAGE_SUM_BITS = 31;

function twoStage(terms: number, fractionBits: number, lanes: number): StepModel {
  return (a, b, from, c) => {
    const to = from + terms;
    const productsTop = topExponent(a, b, from, to, 1);
    let sum = 0;
    for (let lane = from; lane < from + lanes; lane++) {
      const lsb = topExponent(a, b, lane, to, lanes) - fractionBits;
      sum += roundDown(alignedSum(a, b, lane, to, lanes, lsb), productsTop - fractionBits);
    }
    // A product beyond fp32 is infinite, even where another would cancel it.
    for (let i = from; productsTop >= FP32.msb && i < to; i++) {
      const product = overflowing(a.values[i] * b.values[i]);
      if (!Number.isFinite(product)) sum += product;
    }
    const addendTop = alignmentExponent(c, FP32.minExponent);
    const top = Math.max(productsTop, addendTop);
    const dropped = lanes > 1 && addendTop < top - fractionBits - 1 && Number.isFinite(c);
    return Math.fround(
      roundDown(sum, top - TWO_STAGE_SUM_BITS) + (dropped ? 0 : roundDown(c, top - fractionBits)),
    );
  };
}

function flushedFp32(value: number): number {
  const rounded = Math.fround(value);
  return Math.abs(rounded) < FP32_NORMAL ? 0 * rounded : rounded;
}

function pairwise(terms: number): StepModel {
  const tree = (a: Operand, b: Operand, from: number, count: number): number =>
    flushedFp32(
      count === 1
        ? a.values[from] * b.values[from]
        : tree(a, b, from, count / 2) + tree(a, b, from + count / 2, count / 2),
    );
  return (a, b, from, c) => flushedFp32(tree(a, b, from, terms) + flushedFp32(c));
}

const fma: StepModel = (a, b, from, c) => dot([a.values[from], c], [b.values[from], 1]);

function stepModel({ gpu, step, terms, out }: GpuUnit): StepModel {
  const format = scalarFormat(out) as FloatFormat;
  switch (step.kind) {
    case 'aligned':
      return aligned(terms, step.fractionBits, format, alignmentFloor(gpu, out), step.resultFormat);
    case 'grouped':
      return grouped(terms, step.fractionBits, step.group);
    case 'widened':
      return widened(terms, step.fractionBits, format, alignmentFloor(gpu, out));
    case 'two-stage':
      return twoStage(terms, step.fractionBits, step.lanes);
    case 'pairwise':
      return pairwise(terms);
    case 'fma':
      return fma;
  }
}

/** c + Σab over whole lines. */
export type Chain = (a: Operand, b: Operand, c: number) => number;

/** Each step's result is the next one's c. */
export function chainOf(unit: GpuUnit): Chain {
  const step = stepModel(unit);
  return (a, b, c) => {
    let total = c;
    for (let from = 0; from < a.values.length; from += unit.terms) total = step(a, b, from, total);
    return total;
  };
}
