import { InputError } from '../../../base/errors.js';
import { blockFormat, blocksInRow, valueTable } from '../../formats/block.js';
import type { FloatFormat } from '../../formats/float.js';
import { FP16, scalarFormat } from '../../formats/names.js';
import { NumberRounder } from '../../formats/number-rounder.js';
import { addendIndex, type Job } from '../matrix/job.js';
import { type Floats, type Lines, roundedTo } from '../matrix/lines.js';
import { type ResultData, resultData } from '../matrix/matrix.js';
import { dot } from '../sum.js';
import { checkLengths } from '../terms.js';
import { alignmentExponent, type Chain, chainOf, type Operand, ZERO_EXPONENT } from './model.js';
import { LANES, Panels, runsOnPanels } from './panels.js';
import type { GpuUnit } from './units.js';

function factorAt({ factors, length }: Lines, line: number, at: number): number {
  return factors
    ? factors.values[line * Math.ceil(length / factors.span) + Math.floor(at / factors.span)]
    : 1;
}

/** Kept, because its table is costly to make for each dot product. */
let toTf32: NumberRounder | undefined;

/** Reads lines as the unit does. */
function operandReader(lines: Lines, input: string, { step, terms }: GpuUnit): (line: number) => Operand {
  const { length, scales, tensorScale, factors } = lines;
  const block = blockFormat(input);
  if (block && !scales) {
    throw new InputError(
      `a GPU needs ${input} blocks along the inner dimension: store B with a row for each column, and transpose it`,
    );
  }
  const format = (step.kind === 'widened' ? FP16 : (block?.element ?? scalarFormat(input))) as FloatFormat;
  if (input === 'tf32') toTf32 ??= new NumberRounder(format, 'rtz');
  const cut = input === 'tf32' ? toTf32 : undefined;
  const flushBelow = step.kind === 'pairwise' ? 2 ** format.minExponent : 0;
  const scaleValues = block && valueTable(block.scale);
  const scaleExponent = (line: number, at: number): number => {
    if (!(block && scales && scaleValues)) return 0;
    const scale = scaleValues[scales[line * blocksInRow(block, length) + Math.floor(at / block.size)]];
    return alignmentExponent(scale, (block.scale as Partial<FloatFormat>).minExponent ?? block.scale.lsb);
  };

  return (line) => {
    const values = new Float64Array(Math.ceil(length / terms) * terms);
    const exponents = new Int16Array(values.length).fill(ZERO_EXPONENT);
    for (let at = 0; at < length; at++) {
      const stored = lines.values[line * length + at] as number;
      const divisor = factors ? factorAt(lines, line, at) : (tensorScale ?? 1);
      // An element has few bits, so this undoes a scale that was itself a rounded quotient too.
      const given = divisor === 1 || divisor === 0 ? stored : Math.fround(stored / divisor);
      const value = Math.abs(given) < flushBelow ? 0 : (cut?.round(given) ?? given);
      const scale = scaleExponent(line, at);
      values[at] = value;
      exponents[at] =
        step.kind === 'grouped' && value !== 0 ? scale : alignmentExponent(value, format.minExponent + scale);
    }
    return { values, exponents };
  };
}

/** An entry, from its row and column and their indices. */
type Entry = (x: Operand, y: Operand, c: number, row: number, column: number) => number;

function hasOuterScales(a: Lines, b: Lines): boolean {
  return Math.fround((a.tensorScale ?? 1) * (b.tensorScale ?? 1)) !== 1 || !!a.factors || !!b.factors;
}

/**
 * Scales outside the blocks are not the matrix unit's work. It starts from zero on each run of products that
 * share them, and an fp32 multiply-add follows it.
 */
function scaledChain(chain: Chain, a: Lines, b: Lines): Entry {
  if (!hasOuterScales(a, b)) return chain;
  const outer = (a.tensorScale ?? 1) * (b.tensorScale ?? 1);
  const spans = [a, b].map(({ factors, length }) => factors?.span ?? length);
  const part = ({ values, exponents }: Operand, from: number, to?: number): Operand => ({
    values: values.subarray(from, to),
    exponents: exponents.subarray(from, to),
  });
  return (x, y, c, row, column) => {
    let total = c;
    for (let from = 0, to = 0; from < a.length; from = to) {
      to = Math.min(...spans.map((span) => from + span - (from % span)));
      // The last run takes the padding with it.
      const end = to < a.length ? to : undefined;
      const scale = Math.fround(outer * factorAt(a, row, from) * factorAt(b, column, from));
      total = dot([chain(part(x, from, end), part(y, from, end), 0), total], [scale, 1], { out: 'fp32' });
    }
    return total;
  };
}

/** Where the operands of a product come from, and where its entries go. */
interface Operands {
  readRow(row: number): Operand;
  readColumn(column: number): Operand;
  addendAt(row: number, column: number): number;
  store(row: number, column: number, d: number): void;
}

export function gpuEntries(job: Job, unit: GpuUnit): ResultData {
  const { rows, columns, addend } = job;
  const out = scalarFormat(job.out);
  const data = resultData(out, rows.count * columns.count);
  const half = out.width === 16 ? new NumberRounder(out) : undefined;
  const operands: Operands = {
    readRow: operandReader(rows, unit.inputs[0], unit),
    readColumn: operandReader(columns, unit.inputs[1], unit),
    addendAt: (row, column) => (addend ? (addend.values[addendIndex(addend, row, column)] as number) : 0),
    store(row, column, d) {
      // Arithmetic can leave a NaN with a sign or a payload.
      data[row * columns.count + column] = half ? half.code(d) : Number.isNaN(d) ? Number.NaN : d;
    },
  };
  (usesPanels(job, unit) ? multiplyPanels : multiplyEach)(job, unit, operands);
  return data;
}

/** Below this many terms, setting up the kernel costs more than it saves. */
const WORTH_PANELS = 2 ** 14;
/** The most values in the rows, or in the columns, that the kernel holds at once. */
const BAND_VALUES = 2 ** 22;

export function usesPanels({ rows, columns }: Job, unit: GpuUnit): boolean {
  const fits = rows.count * columns.count * rows.length >= WORTH_PANELS && LANES * rows.length <= BAND_VALUES;
  return fits && runsOnPanels(unit) && !hasOuterScales(rows, columns);
}

function multiplyPanels({ rows, columns }: Job, unit: GpuUnit, operands: Operands): void {
  const [height, width] = [rows, columns].map(({ count, length }) =>
    Math.min(count, Math.floor(BAND_VALUES / length)),
  );
  const panels = new Panels(unit, height, width, rows.length);
  const { totals } = panels;
  for (let left = 0; left < columns.count; left += width) {
    const right = Math.min(left + width, columns.count);
    for (let j = left; j < right; j++) panels.columns.set(j - left, operands.readColumn(j));
    for (let top = 0; top < rows.count; top += height) {
      const bottom = Math.min(top + height, rows.count);
      for (let i = top; i < bottom; i++) panels.rows.set(i - top, operands.readRow(i));
      for (let j = left; j < right; j += LANES) {
        const lanes = Math.min(LANES, right - j);
        for (let i = top; i < bottom; i++) {
          for (let lane = 0; lane < lanes; lane++) totals[lane] = operands.addendAt(i, j + lane);
          panels.multiply(i - top, j - left);
          for (let lane = 0; lane < lanes; lane++) operands.store(i, j + lane, totals[lane]);
        }
      }
    }
  }
}

/** Columns read at a time. */
const BAND = 64;

function multiplyEach({ rows, columns }: Job, unit: GpuUnit, operands: Operands): void {
  const chain = scaledChain(chainOf(unit), rows, columns);
  for (let first = 0; first < columns.count; first += BAND) {
    const band = Array.from({ length: Math.min(BAND, columns.count - first) }, (_, j) =>
      operands.readColumn(first + j),
    );
    for (let i = 0; i < rows.count; i++) {
      const a = operands.readRow(i);
      for (const [at, b] of band.entries()) {
        const j = first + at;
        operands.store(i, j, chain(a, b, operands.addendAt(i, j), i, j));
      }
    }
  }
}

/**
 * A function that gives the unit's c + Σab for one pair of vectors. Scalar values must already be in the
 * unit's input formats, and c in its output format; blocks are made here.
 */
export function gpuDot(unit: GpuUnit): (a: ArrayLike<number>, b: ArrayLike<number>, c?: number) => number {
  const chain = chainOf(unit);
  const lineOf = (vector: ArrayLike<number>, input: string): Lines => {
    const line = { count: 1, length: vector.length, values: vector as Floats, format: 'fp64' };
    return blockFormat(input) ? roundedTo({ ...line, values: Float64Array.from(vector) }, input) : line;
  };
  return (a, b, c = 0) => {
    checkLengths(a.length, b.length);
    const lines = [a, b].map((vector, i) => lineOf(vector, unit.inputs[i]));
    const [x, y] = lines.map((line, i) => operandReader(line, unit.inputs[i], unit)(0));
    return scaledChain(chain, lines[0], lines[1])(x, y, c, 0, 0);
  };
}
