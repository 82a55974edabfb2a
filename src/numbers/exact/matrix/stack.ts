// The operands of a product: stacks of matrices, of which a lone matrix is the simplest.
import { InputError } from '../../../base/errors.js';
import { blockFormat } from '../../formats/block.js';
import type { Format } from '../../formats/format.js';
import { scalarFormat } from '../../formats/names.js';
import { checkScalable, parseScaling, quantizeScaled, type Scaling } from '../../formats/scaled.js';
import { type Tiling, tileAt } from '../../formats/tiling.js';
import { checkMatrix, type Floats, type Lines, roundedTo, rowsOf, transposed } from './lines.js';
import { type MatmulOptions, type Matrix, shapeText } from './matrix.js';

export interface Stack {
  /** The leading axes. */
  readonly batch: readonly number[];
  /** Of each matrix. */
  readonly shape: Matrix['shape'];
  /** Those of all the matrices. */
  readonly rows: Lines;
  /** The scales that the values were multiplied by, where `rows.format` is that of narrow elements. */
  readonly scaled?: { readonly tiling: Tiling; readonly factors: Floats };
}

export function stackOf(matrix: Matrix, name: string): Stack {
  checkMatrix(matrix, name);
  return { batch: [], shape: matrix.shape, rows: rowsOf(matrix, name) };
}

export const matricesIn = (batch: readonly number[]): number =>
  batch.reduce((count, size) => count * size, 1);

/** The rows of every matrix, or with `turn` their columns. */
export function linesOf({ batch, shape: [height, width], rows, scaled }: Stack, turn: boolean): Lines {
  const lines = turn ? transposed(rows, matricesIn(batch), height) : rows;
  if (!scaled) return lines;
  const { tiling, factors } = scaled;
  // A tiling of another width has whole matrices in each tile.
  const extent = tiling.width !== width ? lines.length : turn ? tiling.rows : tiling.columns;
  const span = Math.max(1, Math.min(extent, lines.length));
  const runs = Math.ceil(lines.length / span);
  const position = (line: number, at: number): number =>
    turn ? (Math.floor(line / width) * height + at) * width + (line % width) : line * width + at;
  const values = new Float64Array(lines.count * runs).map(
    (_, i) => factors[tileAt(tiling, position(Math.floor(i / runs), (i % runs) * span))],
  );
  return { ...lines, factors: { span, values } };
}

/** How an operand is rounded before the product. */
export interface InputRounding {
  readonly to?: string | Format;
  readonly scaling?: Scaling;
}

/** For A and B. Where only one is rounded to eight bits or fewer, only that one is scaled. */
export function inputRoundings({ in: toA, inB: toB = toA, scale }: MatmulOptions = {}): InputRounding[] {
  if (scale === undefined) return [{ to: toA }, { to: toB }];
  const scaling = parseScaling(scale);
  const scalars = [toA, toB].map((to) =>
    to === undefined || blockFormat(to) ? undefined : scalarFormat(to),
  );
  const narrow = scalars.map((format) => (format && format.width <= 8 ? format : undefined));
  const scaled = narrow.some(Boolean) ? narrow : scalars;
  if (!scaled.some(Boolean))
    throw new InputError('a scale needs a scalar input format to scale for, such as e4m3');
  for (const format of scaled) if (format) checkScalable(format);
  return [toA, toB].map((to, i) => ({ to, scaling: scaled[i] && scaling }));
}

/** An operand that already has scales for that format keeps them. */
export function roundedLines(
  lines: Lines,
  batch: readonly number[],
  name: string,
  { to, scaling }: InputRounding,
): Lines {
  if (to === undefined) return lines;
  if (!scaling) return roundedTo(lines, to);
  const format = scalarFormat(to);
  if (lines.factors && lines.format === format.name) return lines;
  if (Array.isArray(lines.values)) throw new InputError('a scale needs values that fp64 can hold');
  const shape = [lines.count / (matricesIn(batch) || 1), lines.length] as const;
  const tensor = { values: lines.values, shape: [...batch, ...shape] };
  const { values, scales: factors, tiling } = quantizeScaled(name, tensor, format, scaling);
  const rows = { count: lines.count, length: lines.length, values, format: format.name };
  return linesOf({ batch, shape, rows, scaled: { tiling, factors } }, false);
}

/** The leading axes of a product, by NumPy's rule. */
export function broadcast(batches: readonly (readonly number[])[]): number[] {
  const rank = Math.max(...batches.map(({ length }) => length));
  return Array.from({ length: rank }, (_, axis) => {
    const sizes = new Set(batches.map((batch) => batch.at(axis - rank) ?? 1).filter((size) => size !== 1));
    if (sizes.size <= 1) return [...sizes][0] ?? 1;
    const spelled = batches.filter(({ length }) => length > 0).map(shapeText);
    throw new InputError(`the batches do not fit: ${spelled.join(' and ')}; each axis must be equal, or 1`);
  });
}

/** Which of an operand's matrices goes into matrix `index` of the product. */
export function broadcastIndex(own: readonly number[], whole: readonly number[], index: number): number {
  let place = 0;
  for (let back = 1, stride = 1, rest = index; back <= own.length; back++) {
    const [size, wholeSize] = [own[own.length - back], whole[whole.length - back]];
    place += (size === 1 ? 0 : rest % size) * stride;
    stride *= size;
    rest = Math.floor(rest / wholeSize);
  }
  return place;
}
