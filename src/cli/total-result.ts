import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import type { Accumulator } from '../numbers/exact/accumulator.js';
import { type RoundOptions, targetOf } from '../numbers/exact/options.js';
import { toHex } from '../numbers/formats/bits.js';
import { toDecimalText } from '../numbers/formats/decimal.js';
import { ROUNDING_MODES } from '../numbers/formats/rounding.js';
import { type JsonOption, printResult } from './output.js';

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

/** Prints a total, after saving `state` if `--partial` asks for that. */
export async function deliverTotal(
  total: Accumulator,
  options: ResultOptions,
  state: () => string | Uint8Array = () => total.toBytes(),
): Promise<void> {
  const { format } = targetOf(options);
  const { code, exact } = total.result(options);
  if (options.partial !== undefined)
    await (await import('../io/write-whole.js')).writeWhole(options.partial, state());
  const value = toDecimalText(format.value(code));
  printResult(
    options,
    { value, bits: toHex(code, format.width), format: format.name, count: total.count, exact },
    value,
  );
}
