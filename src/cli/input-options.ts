import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { splitOperand } from '../io/operand.js';
import type { ReadOptions, Source } from '../io/source.js';
import { scalarFormat } from '../numbers/formats/names.js';
import { oneOf, repeated } from './option-parsers.js';
import { holdNote } from './output.js';
import { progressBar } from './progress.js';

/** What `addFileOptions` and `addPickOptions` add, and `--in`. */
export interface InputOptions
  extends Pick<
    ReadOptions,
    'in' | 'codes' | 'values' | 'header' | 'delimiter' | 'decimal' | 'totals' | 'column'
  > {
  readonly tensor?: readonly string[];
}

/** The options of every command that reads data files. */
export function addFileOptions(command: Command): Command {
  return command
    .option('--codes <format>', 'read an integer array as codes of this format')
    .option('--values', 'read an unsigned array as plain integers')
    .option('--header', 'the table has a header, even if it looks like numbers')
    .option('--delimiter <mark>', 'what separates cells: a mark, tab or space (default: detected)')
    .option(
      '--decimal <mark>',
      'point or comma; the other separates thousands (default: detected)',
      oneOf(['point', 'comma']),
    )
    .option('--totals <action>', 'skip or keep rows labelled "Total"', oneOf(['skip', 'keep']));
}

/** The long way to write `FILE:NAME`. */
export function addPickOptions(command: Command): Command {
  return command
    .option('--column <name>', 'a column of a table, by name or 1-based position', repeated)
    .option('--tensor <name>', 'a tensor of a .npz or safetensors file', repeated);
}

/** The options for reading a file, with notes and progress going to the user. */
export function readOptions(options: InputOptions): ReadOptions {
  const { codes, values, header, delimiter, decimal, totals, column, tensor = [] } = options;
  if (tensor.length + (column ? 1 : 0) > 1)
    throw new InputError('give one --tensor, or --column, for each file');
  return {
    ...{ in: options.in, codes, values, header, delimiter, decimal, totals, column, tensor: tensor[0] },
    onNote: holdNote,
    onProgress: progressBar('reading', (bytes) => `${(bytes / 1e6).toFixed(1)} MB`),
  };
}

/** Refuses `FILE:NAME` beside an option that picks something too. */
export function refuseTwoPicks(operand: string, { column, tensor }: InputOptions): void {
  if ((column || tensor) && splitOperand(operand).selection !== undefined) {
    throw new InputError(
      `${operand} already names what to read; leave out ${column ? '--column' : '--tensor'}`,
    );
  }
}

/** The options for each of several operands: one `--column` or `--tensor` serves all, and several serve one each. */
export function optionsForEach<Options extends InputOptions>(
  operands: readonly string[],
  options: Options,
): Options[] {
  refuseTwoStandardInputs(operands);
  for (const operand of operands) refuseTwoPicks(operand, options);
  if (operands.length === 1) return [options];
  const nameFor = (index: number, option: 'column' | 'tensor'): string[] | undefined => {
    const names = options[option];
    if (names && names.length > 1 && names.length !== operands.length)
      throw new InputError(`give --${option} once, or once for each of the ${operands.length} files`);
    return names && [names[index] ?? names[0]];
  };
  return operands.map((_, i) => ({ ...options, column: nameFor(i, 'column'), tensor: nameFor(i, 'tensor') }));
}

export function refuseTwoStandardInputs(operands: readonly (string | undefined)[], advice = ''): void {
  if (operands.filter((operand) => operand && splitOperand(operand).path === '-').length > 1)
    throw new InputError(`standard input can be read only once${advice}`);
}

/** Refuses a `--codes` that no file had a use for. */
export function refuseIdleCodes(sources: readonly Source[], { codes }: InputOptions): void {
  if (codes === undefined || sources.some((source) => source.format === scalarFormat(codes))) return;
  const [{ name, format }] = sources;
  throw new InputError(
    `--codes needs an integer array, and ${name} holds ${format?.name ?? 'text'}; use --in to round values`,
  );
}
