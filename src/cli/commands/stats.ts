import type { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import type { Shard } from '../../io/shards.js';
import { checkWritable } from '../../io/write-whole.js';
import { STATISTICS, type Statistic } from '../../numbers/exact/statistics/group-results.js';
import { MOST_THREADS } from '../../numbers/exact/workers/pool.js';
import { blockFormat } from '../../numbers/formats/block.js';
import {
  addFileOptions,
  addPickOptions,
  type InputOptions,
  readOptions,
  refuseIdleCodes,
  refuseTwoPicks,
} from '../input-options.js';
import { listOf, oneOf, repeated, shard, wholeNumber } from '../option-parsers.js';
import { addExamples, printResult } from '../output.js';
import { openTask, tallyOf } from '../stats/reading.js';
import { checkTableDestination, deliverTable, type TableOptions } from '../stats/results.js';
import { addResultOptions } from '../total-result.js';

interface Options extends InputOptions, TableOptions {
  readonly by?: readonly string[];
  readonly stat?: readonly Statistic[];
  readonly population?: boolean;
  readonly shard?: Shard;
  readonly partial?: string;
  readonly threads?: number;
}

export function define(command: Command): void {
  command.argument(
    '<file>',
    'CSV, Parquet, Arrow or any other file, as for sum; by default, every numeric column',
  );
  addPickOptions(command)
    .option('--by <key>', 'a column to group by; give it again for more', repeated)
    .option('--stat <list>', `any of ${STATISTICS.join(',')} (default: all)`, listOf(oneOf(STATISTICS)))
    .option('--population', 'divide the variance by n, not by n - 1')
    .option('--in <format>', 'round each input to this format first; "decimal" takes text at its exact value')
    .option('-o, --output <file>', '.csv, .tsv or .parquet, or - for CSV on standard output');
  addResultOptions(command)
    .option('--shard <K/N>', 'do only part K of N; needs --partial', shard)
    .option(
      '--threads <n>',
      'threads (default: one for each core, on a large file)',
      wholeNumber(1, MOST_THREADS),
    );
  addFileOptions(command).action(stats);
  addExamples(
    command,
    'stats sales.csv --column price --by region --in decimal',
    'stats trips.parquet --by city --by day --stat count,mean,sd -o summary.parquet',
    'stats trips.parquet --by city --shard 2/8 --partial part2.state',
  );
}

async function stats(operand: string, options: Options): Promise<void> {
  const { by: keys, partial, population } = options;
  if (options.shard && partial === undefined)
    throw new InputError('--shard needs --partial STATE, to save its part for merge');
  if (options.shard && options.output !== undefined)
    throw new InputError('a shard has only part of each group; give -o to merge');
  if (blockFormat(options.in)) throw new InputError('stats takes no block format; convert the tensor first');
  refuseTwoPicks(operand, options);
  checkTableDestination(options);
  if (partial !== undefined) checkWritable(partial);
  const { onNote, onProgress, ...reading } = readOptions(options);
  const statistics = [...new Set(options.stat ?? STATISTICS)];
  const task = { operand, options: { ...reading, keys }, statistics, population, shard: options.shard };
  const source = await openTask(task, { onNote, onProgress });
  if (options.in === undefined) refuseIdleCodes([source], options);
  const job = partial !== undefined && {
    ...(await (await import('../accumulate.js')).describeJob('stats', [operand], [source], options)),
    '--by': JSON.stringify(keys ?? []),
    '--stat': `${statistics}${population ? ' of a population' : ''}`,
  };
  const tally = await tallyOf(task, source, options.threads, { onNote, onProgress });
  if (job)
    await (await import('../stats/parts.js')).savePart(
      partial,
      { job, shard: options.shard ?? { index: 1, count: 1 } },
      tally,
    );
  if (!options.shard) return deliverTable(tally, options);
  const { index, count } = options.shard;
  printResult(
    options,
    { file: partial, groups: tally.groups.size },
    `wrote part ${index}/${count} to ${partial}`,
  );
}
