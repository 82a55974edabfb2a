import type { Command } from 'commander';
import { byColumn, dealt } from '../../io/batches.js';
import type { Source } from '../../io/source.js';
import {
  type AccumulateOptions,
  accumulate,
  addAccumulateOptions,
  openOperand,
  type Work,
} from '../accumulate.js';
import { refuseIdleCodes } from '../input-options.js';
import { wholeNumber } from '../option-parsers.js';
import { addExamples, holdNote } from '../output.js';
import { sumOnThreads } from '../sum-threads.js';

export function define(command: Command): void {
  command.argument(
    '<file>',
    'text, CSV, Parquet, Arrow, .npy, .npz, safetensors or Matrix Market; FILE:NAME picks; - is standard input',
  );
  addAccumulateOptions(command).option(
    '--threads <N>',
    'threads for a column of text (default: one for each 32 MB, up to the cores or 8)',
    wholeNumber(1, 64),
  );
  command.action(async (file: string, options: AccumulateOptions) => {
    const source = await openOperand(file, options, 1);
    refuseIdleCodes([source], options);
    const shortcut = (): ReturnType<typeof sumOnThreads> => sumOnThreads(file, source, options);
    await accumulate('sum', [file], { ...workOf(source, options), shortcut }, options);
  });
  addExamples(
    command,
    'sum weather.csv --column rain --in decimal',
    'sum model.safetensors:fc1.weight --out fp32 --json',
    'sum big.npy --shard 2/8 --partial part2.state',
  );
}

function workOf(source: Source, { shard, allColumns }: AccumulateOptions): Work {
  const { columns = 1, name } = source;
  if (allColumns && columns > 1)
    holdNote(`${name}: this is the grand total of ${columns} columns; name each with --column for its own`);
  const titles = columns > 1 && !allColumns && !shard ? source.titles?.() : undefined;
  const work = { sources: [source], titles };
  const width = titles?.length ?? 1;
  if (shard && source.part) return { ...work, batches: byColumn(source.part(shard), width) };
  const all = byColumn(source.anyOrder?.() ?? source.inOrder(), width);
  return { ...work, batches: shard ? dealt(all, shard) : all };
}
