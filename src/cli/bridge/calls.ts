// What Python can ask for. Anything heavy is loaded when it is first called.
import { InputError } from '../../base/errors.js';
import type { UnitOptions } from '../../hardware.js';
import type { ReadOptions } from '../../io/source.js';
import { joinData, type TensorData } from '../../io/tensor-data.js';
import { Accumulator } from '../../numbers/exact/accumulator.js';
import type { MatmulOptions } from '../../numbers/exact/matrix/matrix.js';
import { type RoundOptions, type Target, targetOf } from '../../numbers/exact/options.js';
import {
  covarianceOfTerms,
  meanOfTerms,
  normOfTerms,
  sumOfTerms,
} from '../../numbers/exact/statistics/reductions.js';
import { dot } from '../../numbers/exact/sum.js';
import { checkLengths, type Terms, termAt } from '../../numbers/exact/terms.js';
import { codeArray, fitsNumber } from '../../numbers/formats/bulk.js';
import { exactProduct, type Finite } from '../../numbers/formats/exact-value.js';
import { FP32, FP64 } from '../../numbers/formats/names.js';
import type { SolveOptions } from '../../numbers/precision/solvers/options.js';
import type { EncodingOptions } from '../encoding.js';
import { sourceOf, tensorOf, termsIn, type WireArray, wireArray } from './arrays.js';

export interface Reply {
  readonly arrays?: readonly WireArray[];
  readonly value?: unknown;
}

/** What Python shows as warnings. */
export const notes: string[] = [];
const onNote = (text: string): void => void notes.push(text);

function results(numbers: Float64Array, shape: readonly number[], { format }: Target): Reply {
  let data: TensorData = format === FP32 ? new Float32Array(numbers) : numbers;
  if (format !== FP64 && format !== FP32) {
    data = codeArray(format.width, numbers.length);
    for (const [i, number] of numbers.entries())
      data[i] = format.width > 32 ? format.encode(number) : Number(format.encode(number));
  }
  return { arrays: [wireArray({ data, shape, format: format.name })] };
}

/** For a format that numbers do not hold, such as int64. */
function totals(
  accumulators: readonly Accumulator[],
  shape: readonly number[],
  options: RoundOptions,
): Reply {
  const { format } = targetOf(options);
  const data = codeArray(format.width, accumulators.length);
  for (const [i, total] of accumulators.entries())
    data[i] = format.width > 32 ? total.roundToCode(options) : Number(total.roundToCode(options));
  return { arrays: [wireArray({ data, shape, format: format.name })] };
}

function rowsOf(array: WireArray): Terms[] {
  const terms = termsIn(array);
  const [count, length] = array.shape;
  return Array.from({ length: count }, (_, row) =>
    terms.numbers
      ? { length, numbers: (terms.numbers as Float64Array).subarray(row * length, (row + 1) * length) }
      : { length, exact: terms.exact.slice(row * length, (row + 1) * length) },
  );
}

function accumulated(terms: Terms): Accumulator {
  return terms.numbers
    ? new Accumulator().addAll(terms.numbers)
    : terms.exact.reduce((total, term) => total.addExact(term), new Accumulator());
}

const REDUCTIONS: Record<string, (terms: Terms, target: Target, population?: boolean) => number> = {
  sum: sumOfTerms,
  mean: meanOfTerms,
  norm: normOfTerms,
  variance: (terms, target, population) => covarianceOfTerms(terms, terms, target, population),
  sd: (terms, target, population) => covarianceOfTerms(terms, terms, target, population, true),
};

function numbersIn(array: WireArray, name: string): Float64Array {
  const { numbers } = termsIn(array);
  if (!numbers) throw new InputError(`${name} holds integers that fp64 cannot`);
  return new Float64Array(numbers);
}

export const CALLS = {
  /** Each row of a matrix. */
  reduce(
    [x]: WireArray[],
    { statistic, population, ...options }: RoundOptions & { statistic: string; population?: boolean },
  ): Reply {
    const target = targetOf(options);
    const rows = rowsOf(x);
    if (statistic === 'sum' && !fitsNumber(target.format))
      return totals(rows.map(accumulated), [rows.length], options);
    return results(
      Float64Array.from(rows, (row) => REDUCTIONS[statistic](row, target, population)),
      [rows.length],
      target,
    );
  },

  dot(arrays: WireArray[], options: RoundOptions): Reply {
    const [a, b] = arrays.map(termsIn);
    const target = targetOf(options);
    if (a.numbers && b.numbers && fitsNumber(target.format))
      return results(Float64Array.of(dot(a.numbers, b.numbers, options)), [], target);
    checkLengths(a.length, b.length);
    const exact = Array.from({ length: a.length }, (_, i) => exactProduct(termAt(a, i), termAt(b, i)));
    return totals([accumulated({ length: a.length, exact })], [], options);
  },

  async matmul(arrays: WireArray[], options: Omit<MatmulOptions, 'add'>): Promise<Reply> {
    const { asStack } = await import('../matrix-operand.js');
    const { productShape, stackedJobOf } = await import('../../numbers/exact/matrix/job.js');
    const { runBatches } = await import('../../numbers/exact/workers/matmul.js');
    const [a, b, add] = arrays.map((array) => asStack(tensorOf(array)));
    const size = productShape(a.shape, b.shape, undefined, (operands) =>
      [...operands].map((name) => `${name}.T`).join(' and '),
    );
    const job = stackedJobOf(a, b, add, options);
    const shape = [...(job.batches?.whole ?? []), ...size];
    return { arrays: [wireArray({ data: await runBatches(job, shape), shape, format: job.out })] };
  },

  async convert([x]: WireArray[], options: EncodingOptions): Promise<Reply> {
    const { encodingOf } = await import('../encoding.js');
    const { convertSource } = await import('../../io/conversion.js');
    const encoding = encodingOf(options);
    // Narrow formats always flush some values, which is no news to one who asks for them.
    const { values, outOfRange } = await convertSource(sourceOf('x', x), encoding, { onConverted() {} });
    const pieces: TensorData[] = [];
    for await (const piece of values.pieces) pieces.push(piece);
    if (outOfRange?.())
      onNote(`${outOfRange()} of the values fell outside the range of ${values.format.name}`);
    return {
      arrays: [
        wireArray({ data: joinData(pieces, values.format), shape: x.shape, format: values.format.name }),
      ],
    };
  },

  async load(_: WireArray[], { path, ...options }: ReadOptions & { path: string }): Promise<Reply> {
    const { loadTensor } = await import('../../io/load.js');
    return { arrays: [wireArray(await loadTensor(path, { ...options, refuseGaps: true }))] };
  },

  /** The right-hand sides as rows, then a dense matrix or the three arrays of compressed rows. */
  async solve(
    [b, a, rowStart, columnIndex]: WireArray[],
    { shape, ...options }: SolveOptions & { shape: [number, number] },
  ): Promise<Reply> {
    const { solve } = await import('../../numbers/precision/solvers/solve.js');
    const { toExactText, toText } = await import('../../numbers/precision/text.js');
    const values = numbersIn(a, 'a');
    const indices = (array: WireArray): Uint32Array => tensorOf(array).data as Uint32Array;
    const matrix = rowStart
      ? { shape, rowStart: indices(rowStart), columnIndex: indices(columnIndex), values }
      : { shape, data: values };
    const all = numbersIn(b, 'b');
    const sides = Array.from({ length: b.shape[0] }, (_, side) =>
      all.subarray(side * b.shape[1], (side + 1) * b.shape[1]),
    );
    const { solutions, radii, digits, verified, converged, failure, doubt } = solve(matrix, {
      ...options,
      rhs: sides.length === 1 ? sides[0] : sides,
    });
    for (const text of new Set([failure, doubt])) if (text) onNote(text);
    const texts = (
      vectors: typeof solutions | undefined,
      spell: (value: Finite) => string,
    ): string[][] | undefined =>
      vectors?.map((vector) =>
        Array.from({ length: vector.length }, (_, i) => spell(vector.get(i) as Finite)),
      );
    const exact = texts(solutions, (value) => (value.kind === 'finite' ? toExactText(value) : 'nan'));
    return {
      value: {
        exact,
        radii: texts(radii, (value) => toText(value, 3, 'rup')) ?? null,
        digits,
        verified,
        converged,
      },
    };
  },

  /** Runs a command under `--json`, after saving the arrays in the files that its words name. */
  async command(
    arrays: WireArray[],
    { name, words, files }: { name: string; words: string[]; files: string[] },
  ): Promise<Reply> {
    const { saveTensor } = await import('../../io/save.js');
    for (const [i, file] of files.entries()) await saveTensor(file, tensorOf(arrays[i]));
    return { value: await (await import('./command.js')).runCommand(name, words) };
  },

  /** Each set is a list of items, whose ports have their bits in hexadecimal. */
  async model(
    _: WireArray[],
    { unit, options, sets }: { unit: string; options: UnitOptions; sets: Record<string, string>[][] },
  ): Promise<Reply> {
    const { loadUnit } = await import('../../catalogue.js');
    const { model } = await import('../../hardware.js');
    const loaded = await loadUnit(unit);
    const run = model(loaded.module ? loaded : unit, options);
    const mapped = <From, To>(ports: Record<string, From>, convert: (bits: From) => To): Record<string, To> =>
      Object.fromEntries(Object.entries(ports).map(([port, bits]) => [port, convert(bits)]));
    const outputs = sets.map((items) =>
      mapped(run(items.map((item) => mapped(item, BigInt))), (bits) => bits.toString(16)),
    );
    return { value: { protocol: loaded.protocol, outputs } };
  },

  async generate(
    _: WireArray[],
    { unit, options, folder, force }: { unit: string; options: UnitOptions; folder: string; force: boolean },
  ): Promise<Reply> {
    const { generate } = await import('../../hardware.js');
    return { value: (await generate(unit, options, { folder, force })).manifest };
  },
};
