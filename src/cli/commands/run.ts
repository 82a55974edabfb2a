import type { Command } from 'commander';
import { InputError, quote } from '../../base/errors.js';
import { readSource } from '../../io/small-text.js';
import { commander } from '../commander.js';
import { addFileOptions } from '../input-options.js';
import type { Assignment, Machine, RunOptions } from '../machines/request.js';
import { oneOf, repeated, wholeNumber } from '../option-parsers.js';
import { addExamples } from '../output.js';

/** Only the machine that runs is loaded. */
const MACHINES: Readonly<Record<string, () => Promise<Machine>>> = {
  xvpfloat: async () => (await import('../machines/coprocessor.js')).xvpfloat,
  unum: async () => (await import('../machines/coprocessor.js')).unum,
  smurf: async () => (await import('../machines/coprocessor.js')).smurf,
  tensor: async () => (await import('../machines/tensor.js')).run,
};

export function define(command: Command): void {
  const names = Object.keys(MACHINES);
  command
    .argument('<program>', 'assembly text')
    .requiredOption('--machine <name>', names.join(', '), oneOf(names))
    .option('--set <symbol=N>', "give a symbol a value, in place of the program's own", assignments)
    .option('--load <label=file>', 'put the numbers of a data file at a label', assignments)
    .option('--save <label=file>', 'write the numbers at a label to a file', assignments)
    .option('--print <name>', 'show a register, or the numbers at a label', repeated)
    .option('--trace', 'show each step on standard error')
    .option('--max-steps <N>', 'when to stop a program that does not end', wholeNumber(1));
  addFileOptions(command).action(run);
  addExamples(command, 'run examples/programs/xvpfloat/dot.s --machine xvpfloat --print result');
}

function assignments(text: string, earlier: readonly Assignment[] = []): Assignment[] {
  const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (name === undefined) throw new commander.InvalidArgumentError('It must be NAME=VALUE.');
  return [...earlier, [name, value]];
}

async function run(
  path: string,
  options: RunOptions & { readonly set?: readonly Assignment[] },
): Promise<void> {
  const settings = new Map(options.set?.map(setting));
  const source = await readSource(path);
  const machine = await MACHINES[options.machine]();
  await machine({ source, settings, options });
}

function setting([name, text]: Assignment): [string, bigint] {
  const [, minus, digits] = /^(-?)(\d+|0x[\da-f]+)$/i.exec(text) ?? [];
  if (digits === undefined) throw new InputError(`--set ${name} needs a whole number, not ${quote(text)}`);
  return [name, minus ? -BigInt(digits) : BigInt(digits)];
}
