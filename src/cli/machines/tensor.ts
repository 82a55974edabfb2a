import { InputError, quote } from '../../base/errors.js';
import { loadOperand, loadTensor } from '../../io/load.js';
import { checkDestination, saveTensor } from '../../io/save.js';
import type { ReadOptions } from '../../io/source.js';
import { checkWritable } from '../../io/write-whole.js';
import type { Pair, Program, Tensor } from '../../machines/tensor/array/program.js';
import { assembleTensorProgram } from '../../machines/tensor/assembler/assemble.js';
import { listing } from '../../machines/tensor/assembler/listing.js';
import { runTensorProgram, type TensorRun } from '../../machines/tensor/assembler/run.js';
import { codeArray } from '../../numbers/formats/bulk.js';
import { toDecimalText } from '../../numbers/formats/decimal.js';
import { textTable } from '../../tools/report/table.js';
import { readOptions } from '../input-options.js';
import { printResult, releaseNotes } from '../output.js';
import type { Assignment, RunRequest } from './request.js';

/** `--print` takes this beside the outputs' names. */
const LISTING = 'program';

/** A table of one column is a column, and an array of one dimension a row. */
async function shapeOf(file: string, options: ReadOptions): Promise<Pair> {
  if (file === '-') throw new InputError('--load reads its file twice, so it cannot take standard input');
  const { tensor, stored } = await loadOperand(file, options);
  const shape = stored.columns === 1 ? [tensor.data.length, 1] : tensor.shape;
  if (shape.length > 2 || shape.includes(0))
    throw new InputError(`${file} has the shape [${shape.join(', ')}], which is not that of a matrix`);
  return [shape.at(-2) ?? 1, shape.at(-1) ?? 1];
}

function tensorNamed({ tensors }: Program, role: Tensor['role'], name: string): Tensor {
  const candidates = tensors.filter((tensor) => tensor.role === role);
  const tensor = candidates.find((each) => each.name === name);
  if (tensor) return tensor;
  const known = candidates.map((each) => each.name).join(', ') || 'none';
  throw new InputError(`the program has no ${role} ${quote(name)}; it has ${known}`);
}

async function loadInput(
  tensor: Tensor,
  file: string,
  [rows, columns]: Pair,
  options: ReadOptions,
): Promise<bigint[]> {
  const { name, shape, mode } = tensor;
  const isTurnedVector = shape.includes(1) && rows === shape[1] && columns === shape[0];
  if (!isTurnedVector && (rows !== shape[0] || columns !== shape[1]))
    throw new InputError(
      `${file} is ${rows} × ${columns}, and does not fit ${name}, which is ${shape.join(' × ')}`,
    );
  const { data } = await loadTensor(file, { ...options, in: mode.format.name });
  return Array.from(data as Iterable<number | bigint>, BigInt);
}

async function save(file: string, { name, mode, shape }: Tensor, { outputs }: TensorRun): Promise<void> {
  const codes = outputs.get(name) ?? [];
  const data = codeArray(mode.width, codes.length);
  for (const [i, code] of codes.entries()) data[i] = mode.width === 64 ? code : Number(code);
  await saveTensor(file, { data, shape, format: mode.format }, { name });
}

function valuesOf({ name, mode, shape: [rows, columns] }: Tensor, { outputs }: TensorRun): string[][] {
  const texts = (outputs.get(name) ?? []).map((code) => toDecimalText(mode.format.value(code)));
  return Array.from({ length: rows }, (_, row) => texts.slice(row * columns, (row + 1) * columns));
}

function summary({ cycles, utilisation }: TensorRun): string {
  const headings = ['utilisation', ...utilisation[0].map((_, column) => `column ${column}`)];
  const rows = utilisation.map((shares, row) => [
    `row ${row}`,
    ...shares.map((share) => `${(100 * share).toFixed(1)}%`),
  ]);
  return `${cycles} cycles\n${textTable(headings, rows)}`;
}

function byName(option: string, assignments: readonly Assignment[] = []): Map<string, string> {
  const twice = assignments.find(([name], i) => assignments.findIndex(([other]) => other === name) < i);
  if (twice) throw new InputError(`${option} names ${quote(twice[0])} twice`);
  return new Map(assignments);
}

export async function run({ source, settings, options }: RunRequest): Promise<void> {
  const [files, reading] = [byName('--load', options.load), readOptions(options)];
  // Sizes decide the program, and the program the format that the values are rounded to.
  const shapes = new Map<string, Pair>();
  for (const [name, file] of files) shapes.set(name, await shapeOf(file, reading));
  const program = assembleTensorProgram(source, settings, shapes);

  const { print = [] } = options;
  const printed = print
    .filter((name) => name !== LISTING)
    .map((name) => tensorNamed(program, 'output', name));
  const saved = (options.save ?? []).map(([name, file]) => ({
    file,
    tensor: tensorNamed(program, 'output', name),
  }));
  for (const { file, tensor } of saved) {
    checkDestination(file, tensor.mode.format);
    checkWritable(file);
  }
  if (print.includes(LISTING)) {
    if (printed.length + saved.length > 0)
      throw new InputError(`--print ${LISTING} does not run it; give it alone`);
    const text = listing(program);
    return printResult(options, { program: text }, text);
  }

  const inputs = new Map<string, bigint[]>();
  for (const [name, shape] of shapes)
    inputs.set(
      name,
      await loadInput(tensorNamed(program, 'input', name), files.get(name) ?? '', shape, reading),
    );
  const missing = program.tensors.find(({ role, name }) => role === 'input' && !inputs.has(name));
  if (missing)
    throw new InputError(`the input ${missing.name} needs a file: give --load ${missing.name}=FILE`);

  const trace = options.trace ? (line: string) => void process.stderr.write(`${line}\n`) : undefined;
  const result = runTensorProgram(program, inputs, { mostCycles: options.maxSteps, trace });
  for (const { file, tensor } of saved) await save(file, tensor, result);
  if (saved.some(({ file }) => file === '-')) return releaseNotes();

  const values = printed.map((tensor) => [tensor.name, valuesOf(tensor, result)] as const);
  const blocks = values.map(
    ([name, rows]) => `${name} =\n${rows.map((row) => `  ${row.join(' ')}`).join('\n')}`,
  );
  const { cycles, utilisation } = result;
  printResult(
    options,
    { cycles, utilisation, values: Object.fromEntries(values) },
    [...blocks, summary(result)].join('\n'),
  );
}
