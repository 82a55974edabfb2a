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
import type { GpuUnit } from './units.js';

function factorAt({ factors, length }: Lines, line: number, at: number): number {
  return factors
    ? factors.values[line * Math.ceil(length / factors.span) + Math.floor(at / factors.span)]
    : 1;
}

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
  const cut = input === 'tf32' ? new NumberRounder(format, 'rtz') : undefined;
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

/**
 * Scales outside the blocks are not the matrix unit's work. It starts from zero on each run of products that
 * share them, and an fp32 multiply-add follows it.
 */
function scaledChain(chain: Chain, a: Lines, b: Lines): Entry {
  const outer = (a.tensorScale ?? 1) * (b.tensorScale ?? 1);
  if (Math.fround(outer) === 1 && !a.factors && !b.factors) return chain;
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

/** Columns read at a time. */
const BAND = 64;

export function gpuEntries({ rows, columns, addend, out: name }: Job, unit: GpuUnit): ResultData {
  const out = scalarFormat(name);
  const data = resultData(out, rows.count * columns.count);
  const half = out.width === 16 ? new NumberRounder(out) : undefined;
  const chain = scaledChain(chainOf(unit), rows, columns);
  const [readRow, readColumn] = [rows, columns].map((lines, i) => operandReader(lines, unit.inputs[i], unit));
  for (let first = 0; first < columns.count; first += BAND) {
    const band = Array.from({ length: Math.min(BAND, columns.count - first) }, (_, j) =>
      readColumn(first + j),
    );
    for (let i = 0; i < rows.count; i++) {
      const a = readRow(i);
      band.forEach((b, j) => {
        const c = addend ? (addend.values[addendIndex(addend, i, first + j)] as number) : 0;
        const d = chain(a, b, c, i, first + j);
        // Arithmetic can leave a NaN with a sign or a payload.
        data[i * columns.count + first + j] = half ? half.code(d) : Number.isNaN(d) ? Number.NaN : d;
      });
    }
  }
  return data;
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
