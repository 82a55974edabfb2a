import type { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { openBytes } from '../../io/bytes/open.js';
import { MIB } from '../../io/limits.js';
import { checkWritable, writeWhole } from '../../io/write-whole.js';
import { compile } from '../../tools/hls/compile.js';
import { addExamples, type JsonOption, note, printResult } from '../output.js';

interface Options extends JsonOption {
  readonly output: string;
  readonly vitis?: boolean;
  readonly gen?: boolean;
}

const LARGEST_SOURCE = 4 * MIB;

export function define(command: Command): void {
  command
    .argument('<IN.c>', 'C with loops marked: #pragma FPacc VAR=sum MaxAcc=1e5 epsilon=1e-15 [MaxInput=1]')
    .requiredOption('-o, --output <OUT.c>', 'the file to write')
    .option('--vitis', 'write C++ with ap_int types and pipeline pragmas, for Vitis HLS')
    .option('--gen', "print the gen command of each loop's matching unit")
    .action(run);
  addExamples(command, 'hls filter.c -o filter_exact.c --gen');
}

async function run(path: string, options: Options): Promise<void> {
  const { output } = options;
  if (output === '-' && (options.gen || options.json))
    throw new InputError('-o - leaves no room for --gen or --json; name a file');
  checkWritable(output);
  const stream = await openBytes(path);
  const bytes = await stream.take(LARGEST_SOURCE + 1);
  if (bytes.length > LARGEST_SOURCE)
    throw stream.fault(`the source is over the limit of ${LARGEST_SOURCE / MIB} MiB`);

  const { text, loops } = await compile(path, bytes.toString('latin1'), options.vitis ? 'vitis' : 'c');
  await writeWhole(output, Buffer.from(text, 'latin1'));
  for (const { line, variable, msb, lsb } of loops)
    note(`${path}:${line}: ${variable} has a window of ${msb - lsb + 1} bits, from 2^${lsb} to 2^${msb}`);
  const commands = loops.map(({ gen, line }) => `accumulus gen ${gen.join(' ')} -o line${line}`);
  printResult(options, { loops }, options.gen ? commands.join('\n') : '');
}
