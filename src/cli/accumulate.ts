import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { type Abreast, withoutGaps, withoutSharedGaps } from '../io/batches.js';
import { splitOperand } from '../io/operand.js';
import { openRounded } from '../io/rounding.js';
import type { Shard } from '../io/shards.js';
import type { Request, Source } from '../io/source.js';
import { Accumulator } from '../numbers/exact/accumulator.js';
import { allocate } from '../numbers/exact/allocate.js';
import { checkedDecimal } from '../numbers/exact/decimals.js';
import { blockFormat } from '../numbers/formats/block.js';
import { scalarFormat } from '../numbers/formats/names.js';
import { addProducts, addValues } from './add-values.js';
import {
  addFileOptions,
  addPickOptions,
  type InputOptions,
  readOptions,
  refuseTwoPicks,
} from './input-options.js';
import { shard } from './option-parsers.js';
import { addResultOptions, deliverTotal, type ResultOptions } from './total-result.js';

/** The options that `sum` and `dot` share. */
export interface AccumulateOptions extends InputOptions, ResultOptions {
  readonly allColumns?: boolean;
  readonly shard?: Shard;
  readonly threads?: number;
}

/** What `sum` or `dot` adds up. */
export interface Work {
  readonly sources: readonly Source[];
  /** The terms, or two factors, or one batch for each of `titles`. */
  readonly batches: Abreast;
  /** The columns that get totals of their own. */
  readonly titles?: readonly string[];
  /** May find the total in a quicker way than from the batches. */
  readonly shortcut?: () => Promise<Accumulator | undefined>;
}

export function addAccumulateOptions(command: Command): Command {
  addPickOptions(command)
    .option('--all-columns', 'take every numeric column of a table')
    .option(
      '--in <format>',
      'round each input to this format first; "decimal" takes text at its exact value',
    );
  addResultOptions(command).option('--shard <K/N>', 'do only part K of N; needs --partial', shard);
  return addFileOptions(command);
}

export function openOperand(
  operand: string,
  options: AccumulateOptions,
  wanted: Request['wanted'],
): Promise<Source> {
  if (options.shard && options.partial === undefined)
    throw new InputError('--shard needs --partial STATE, to save its part for merge');
  if (options.allColumns && options.column) throw new InputError('give --column or --all-columns, not both');
  refuseTwoPicks(operand, options);
  return openRounded(operand, {
    ...readOptions(options),
    wanted: options.allColumns ? undefined : wanted,
    checkDecimal: checkedDecimal,
    // Blocks are gathered across batches.
    allocate: blockFormat(options.in ?? 'fp64') ? undefined : allocate,
  });
}

/** Adds up terms, or the products of pairs, and delivers the total. */
export async function accumulate(
  command: string,
  operands: readonly string[],
  { sources, batches, titles, shortcut }: Work,
  options: AccumulateOptions,
): Promise<void> {
  if (options.partial !== undefined) (await import('../io/write-whole.js')).checkWritable(options.partial);
  const part = options.shard && {
    shard: options.shard,
    job: await describeJob(command, operands, sources, options),
  };
  const known = await shortcut?.();
  const total = known ?? new Accumulator();
  const columns = titles?.map((title) => ({ title, total: new Accumulator() }));
  for await (const abreast of known ? [] : batches) {
    if (columns)
      for (const [i, column] of columns.entries()) addValues(column.total, withoutGaps(abreast[i]));
    else {
      const [a, b] = withoutSharedGaps(abreast);
      if (b) addProducts(total, a, b);
      else addValues(total, a);
    }
  }
  for (const column of columns ?? []) total.merge(column.total);
  const integers = sources.every((source) => source.integers || source.format?.family === 'integer');
  if (!part) return deliverTotal(total, options, { columns, integers });
  const { encodePart } = await import('../io/part-file.js');
  const state = encodePart({ ...part, content: Buffer.from(total.toBytes()).toString('base64') });
  return deliverTotal(total, options, { columns, integers, state });
}

/** All that decides which terms are added. The result's format does not: `merge` rounds. */
export async function describeJob(
  command: string,
  operands: readonly string[],
  sources: readonly Source[],
  options: InputOptions & { readonly allColumns?: boolean },
): Promise<Record<string, string>> {
  const { fingerprint } = await import('../io/part-file.js');
  const picks = [
    ...operands.flatMap((operand) => splitOperand(operand).selection ?? []),
    ...(options.column ?? []),
    ...(options.tensor ?? []),
  ];
  const canonical = (name = ''): string =>
    name === '' || name === 'decimal' ? name : (blockFormat(name) ?? scalarFormat(name)).name;
  const { allColumns, header, delimiter, decimal, totals } = options;
  return {
    command,
    input: [...operands, ...sources.flatMap(({ shardFiles = [] }) => shardFiles)].map(fingerprint).join(' '),
    'column or tensor': JSON.stringify(picks),
    '--in': canonical(options.in),
    '--codes': canonical(options.codes),
    ...(options.raw && { '--raw': 'given' }),
    'way of reading tables': JSON.stringify({ allColumns, header, delimiter, decimal, totals }),
  };
}
