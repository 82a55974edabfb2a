import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import type { Accumulator } from '../numbers/exact/accumulator.js';
import { type RoundOptions, targetOf } from '../numbers/exact/options.js';
import { toHex } from '../numbers/formats/bits.js';
import { everyDigit, valueText } from '../numbers/formats/decimal.js';
import { ROUNDING_MODES } from '../numbers/formats/rounding.js';
import { textTable } from '../tools/report/table.js';
import { holdNote, type JsonOption, printResult } from './output.js';

export interface ResultOptions extends RoundOptions, JsonOption {
  readonly partial?: string;
}

export function addResultOptions(command: Command): Command {
  return command
    .option('--out <format>', "the result's format (default: fp64)")
    .option('--round <mode>', `how the result is rounded: ${ROUNDING_MODES.join(', ')} (default: rne)`)
    .option('--saturate', 'give the largest value where the result is beyond the format')
    .option('--partial <state>', 'also save the exact total, for merge')
    .hook('preAction', () => {
      // A mistyped format should not wait for a long file.
      targetOf(command.opts());
      if (command.opts().partial === '-')
        throw new InputError('--partial needs a file, because the result goes to standard output');
    });
}

interface Details {
  /** What `--partial` saves, in place of the total's own state. */
  readonly state?: string;
  /** The parts of a grand total. */
  readonly columns?: readonly { readonly title: string; readonly total: Accumulator }[];
  /** Whether every input is an integer. */
  readonly integers?: boolean;
}

/** Below this, a number's shortest text pads with zeros that would pass for its digits. */
const PADDED = 1e21;

function describe(
  total: Accumulator,
  options: ResultOptions,
  integers: boolean,
): { value: string; bits: string; format: string; count: number; exact: boolean } {
  const { format } = targetOf(options);
  const { code, exact } = total.result(options);
  const result = format.value(code);
  let value = valueText(result, format);
  const isWhole = exact && result.kind === 'finite' && Number.isInteger(Number(value));
  if (isWhole && (integers || Math.abs(Number(value)) < PADDED)) value = everyDigit(result);
  return { value, bits: toHex(code, format.width), format: format.name, count: total.count, exact };
}

/** Prints a total, after saving it if `--partial` asks for that. */
export async function deliverTotal(
  total: Accumulator,
  options: ResultOptions,
  { state, columns, integers = false }: Details = {},
): Promise<void> {
  const result = describe(total, options, integers);
  const parts = columns?.map((column) => ({
    column: column.title,
    ...describe(column.total, options, integers),
  }));
  if (options.partial !== undefined)
    await (await import('../io/write-whole.js')).writeWhole(options.partial, state ?? total.toBytes());
  if (integers && !result.exact && options.out === undefined) {
    const whole = describe(total, { out: 'int4096' }, true);
    if (whole.exact)
      holdNote(`fp64 cannot hold the total, ${whole.value}; --out int128 or wider keeps every digit`);
  }
  const rows =
    parts && [...parts, { column: 'grand total', ...result }].map(({ column, value }) => [column, value]);
  printResult(
    options,
    { ...result, columns: parts },
    rows ? textTable(['column', 'sum'], rows) : result.value,
  );
}
