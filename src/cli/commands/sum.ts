import type { Command } from 'commander';
import { type Abreast, byColumn, dealt } from '../../io/batches.js';
import type { Shard } from '../../io/shards.js';
import type { Source } from '../../io/source.js';
import { type AccumulateOptions, accumulate, addAccumulateOptions, openOperand } from '../accumulate.js';
import { refuseIdleCodes } from '../input-options.js';
import { addExamples } from '../output.js';

export function define(command: Command): void {
  command.argument(
    '<file>',
    'text, CSV, .npy, .npz, safetensors or Matrix Market; FILE:NAME picks; - is standard input',
  );
  addAccumulateOptions(command).action(async (file: string, options: AccumulateOptions) => {
    const source = await openOperand(file, options, 1);
    refuseIdleCodes([source], options);
    await accumulate('sum', [file], termsOf(source, options.shard), options);
  });
  addExamples(
    command,
    'sum weather.csv --column rain --in decimal',
    'sum model.safetensors:fc1.weight --out fp32 --json',
    'sum big.npy --shard 2/8 --partial part2.state',
  );
}

function termsOf(source: Source, shard: Shard | undefined): Abreast {
  if (shard && source.part) return byColumn(source.part(shard), 1);
  const all = byColumn(source.anyOrder?.() ?? source.inOrder(), 1);
  return shard ? dealt(all, shard) : all;
}
