import type { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { byColumn, dealt, paired } from '../../io/batches.js';
import {
  type AccumulateOptions,
  accumulate,
  addAccumulateOptions,
  openOperand,
  type Work,
} from '../accumulate.js';
import { optionsForEach, refuseIdleCodes, refuseTwoStandardInputs } from '../input-options.js';
import { addExamples } from '../output.js';

export function define(command: Command): void {
  command
    .argument('<a>', 'a file, as for sum')
    .argument('[b]', 'a second one; without it, two columns or tensors of the first');
  addAccumulateOptions(command).action(
    async (a: string, b: string | undefined, options: AccumulateOptions) => {
      const second = b ?? (options.tensor?.length === 2 ? a : undefined);
      const pairs =
        second === undefined ? await pairColumns(a, options) : await pairFiles([a, second], options);
      await accumulate('dot', second === undefined ? [a] : [a, second], pairs, options);
    },
  );
  addExamples(
    command,
    'dot x.npy w.npy --in e4m3 --out fp32',
    'dot orders.csv --column price --column quantity --in decimal',
  );
}

async function pairColumns(file: string, options: AccumulateOptions): Promise<Work> {
  const source = await openOperand(file, options, 2);
  if (source.columns !== 2)
    throw new InputError('dot needs two operands: two files, or one with --column or --tensor twice');
  refuseIdleCodes([source], options);
  const { shard } = options;
  if (shard && source.part) return { sources: [source], batches: byColumn(source.part(shard), 2) };
  const all = byColumn(source.inOrder(), 2);
  return { sources: [source], batches: shard ? dealt(all, shard) : all };
}

async function pairFiles(files: readonly string[], options: AccumulateOptions): Promise<Work> {
  refuseTwoStandardInputs(files, '; for two of its columns, give it once with --column twice');
  const [forA, forB] = optionsForEach(files, options);
  const [a, b] = [await openOperand(files[0], forA, 1), await openOperand(files[1], forB, 1)];
  refuseIdleCodes([a, b], options);
  const { shard } = options;
  // Only arrays of known length are cut at the same places.
  const jump = shard && a.shape && b.shape && a.part && b.part;
  const pairs = paired(a, b, (source) => (jump && source.part ? source.part(shard) : source.inOrder()));
  return { sources: [a, b], batches: shard && !jump ? dealt(pairs, shard) : pairs };
}
