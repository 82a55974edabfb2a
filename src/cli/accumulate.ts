import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { type Abreast, withoutSharedGaps } from '../io/batches.js';
import { splitOperand } from '../io/operand.js';
import { openRounded } from '../io/rounding.js';
import type { Shard } from '../io/shards.js';
import type { Request, Source, Term, Values } from '../io/source.js';
import { Accumulator } from '../numbers/exact/accumulator.js';
import { checkedDecimal } from '../numbers/exact/decimals.js';
import { blockFormat } from '../numbers/formats/block.js';
import type { DecimalValue } from '../numbers/formats/decimal.js';
import { type ExactValue, exactProduct } from '../numbers/formats/exact-value.js';
import { scalarFormat } from '../numbers/formats/names.js';
import { fromNumber } from '../numbers/formats/number.js';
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
  });
}

/** Adds up one operand, or the products of two, and delivers the total. */
export async function accumulate(
  command: string,
  operands: readonly string[],
  batches: Abreast,
  options: AccumulateOptions,
): Promise<void> {
  if (options.partial !== undefined) (await import('../io/write-whole.js')).checkWritable(options.partial);
  const part = options.shard && { shard: options.shard, job: await describeJob(command, operands, options) };
  const total = new Accumulator();
  for await (const abreast of batches) {
    const [a, b] = withoutSharedGaps(abreast);
    if (b) addProducts(total, a, b);
    else if (!Array.isArray(a)) total.addAll(a);
    else for (const term of a) term.kind === 'finite' ? total.addExact(term) : total.addDecimal(term);
  }
  if (!part) return deliverTotal(total, options);
  const { encodePart } = await import('../io/part-file.js');
  return deliverTotal(total, options, () =>
    encodePart({ ...part, content: Buffer.from(total.toBytes()).toString('base64') }),
  );
}

function addProducts(total: Accumulator, a: Values, b: Values): void {
  if (!Array.isArray(a) && !Array.isArray(b)) {
    total.addProducts(a, b);
    return;
  }
  for (let i = 0; i < a.length; i++) {
    const [x, y] = [a[i], b[i]].map((value) => (typeof value === 'number' ? fromNumber(value) : value));
    if (x.kind === 'decimal' || y.kind === 'decimal') total.addDecimalProduct(asDecimal(x), asDecimal(y));
    else total.addExact(exactProduct(x as ExactValue, y as ExactValue));
  }
}

function asDecimal(term: Term): DecimalValue {
  if (term.kind !== 'finite') return term;
  const { sign, significand, exponent } = term;
  const digits = exponent < 0 ? significand * 5n ** BigInt(-exponent) : significand << BigInt(exponent);
  return { kind: 'decimal', sign, digits, exponent: Math.min(exponent, 0) };
}

/** All that decides which terms are added. The result's format does not: `merge` rounds. */
async function describeJob(
  command: string,
  operands: readonly string[],
  options: AccumulateOptions,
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
    input: operands.map(fingerprint).join(' '),
    'column or tensor': JSON.stringify(picks),
    '--in': canonical(options.in),
    '--codes': canonical(options.codes),
    'way of reading tables': JSON.stringify({ allColumns, header, delimiter, decimal, totals }),
  };
}
