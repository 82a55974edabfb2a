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
    'in' | 'codes' | 'values' | 'raw' | 'header' | 'delimiter' | 'decimal' | 'totals' | 'column'
  > {
  readonly tensor?: readonly string[];
}

/** The options of every command that reads data files. */
export function addFileOptions(command: Command): Command {
  return command
    .option(
      '--codes <format>',
      'read an integer array as codes of this format; a=F or b=F for one operand',
      joined,
    )
    .option('--values', 'read an unsigned array as plain integers')
    .option('--raw', 'read a quantised weight as it is stored, without its scales')
    .option('--header', 'the table has a header, even if it looks like numbers')
    .option('--delimiter <mark>', 'what separates cells: a mark, tab or space (default: detected)')
    .option(
      '--decimal <mark>',
      'point or comma; the other separates thousands (default: detected)',
      oneOf(['point', 'comma']),
    )
    .option('--totals <action>', 'skip or keep rows labelled "Total"', oneOf(['skip', 'keep']));
}

/** Several `--codes` make one list, which `optionsForEach` deals out. */
const joined = (text: string, earlier?: string): string =>
  earlier && earlier !== text ? `${earlier},${text}` : text;

/** The long way to write `FILE:NAME`. */
export function addPickOptions(command: Command): Command {
  return command
    .option('--column <name>', 'a column of a table, by name or 1-based position', repeated)
    .option('--tensor <name>', 'a tensor of a .npz or safetensors file', repeated);
}

/** The options for reading a file, with notes and progress going to the user. */
export function readOptions(options: InputOptions): ReadOptions {
  const { codes, values, raw, header, delimiter, decimal, totals, column, tensor = [] } = options;
  if (tensor.length + (column ? 1 : 0) > 1)
    throw new InputError('give one --tensor, or --column, for each file');
  return {
    ...{ in: options.in, codes, values, raw, header, delimiter, decimal, totals, column, tensor: tensor[0] },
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
  const codes = codesForEach(operands.length, options.codes);
  // Beside --codes for one operand, --values is for the other.
  const isSplit = codes.includes(undefined);
  return operands.map((_, i) => ({
    ...options,
    column: nameFor(i, 'column'),
    tensor: nameFor(i, 'tensor'),
    codes: codes[i],
    values: isSplit && codes[i] ? undefined : options.values,
  }));
}

function codesForEach(count: number, given: string | undefined): (string | undefined)[] {
  const items = given?.split(',') ?? [];
  const letters = [...'abcdefgh'.slice(0, count)];
  if (items.length === count && items.every((item) => !item.includes('='))) return items;
  if (items.length < 2 && !given?.includes('=')) return letters.map(() => given);
  const named = new Map(items.map((item) => item.toLowerCase().split('=', 2) as [string, string]));
  if (
    named.size === items.length &&
    [...named].every(([letter, format]) => format && letters.includes(letter))
  )
    return letters.map((letter) => named.get(letter));
  throw new InputError(
    `give --codes once for all files, once for each, or as ${letters.map((letter) => `${letter}=FORMAT`).join(' or ')}`,
  );
}

export function refuseTwoStandardInputs(operands: readonly (string | undefined)[], advice = ''): void {
  if (operands.filter((operand) => operand && splitOperand(operand).path === '-').length > 1)
    throw new InputError(`standard input can be read only once${advice}`);
}

/** Refuses a `--codes` that no file had a use for. The sources are as they are stored. */
export function refuseIdleCodes(
  sources: readonly Pick<Source, 'name' | 'format'>[],
  options: Pick<InputOptions, 'codes'>,
): void {
  const codes = codesForEach(sources.length, options.codes);
  const idle = sources.filter(({ format }, i) => codes[i] !== undefined && format !== scalarFormat(codes[i]));
  const isShared = !/[,=]/.test(options.codes ?? '');
  if (idle.length < (isShared ? sources.length : 1)) return;
  const [{ name, format }] = idle;
  throw new InputError(
    `--codes needs an integer array, and ${name} holds ${format?.name ?? 'text'}; use --in to round values`,
  );
}
