import { resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError, quote } from '../../base/errors.js';
import { openBytes } from '../../io/bytes/open.js';
import { Limit, MIB } from '../../io/limits.js';
import { allowUpdate } from '../../io/overwrite-guard.js';
import { decodePart, type StoredPart } from '../../io/part-file.js';
import { checkParts } from '../../io/shards.js';
import { Accumulator } from '../../numbers/exact/accumulator.js';
import { addExamples, holdNote, note, refuseSharedOutput } from '../output.js';
import { addResultOptions, deliverTotal, type ResultOptions } from '../total-result.js';

/** What `--partial` or an accumulator's `toBytes` wrote. */
interface State {
  readonly file: string;
  readonly bytes: Uint8Array;
}

export function define(command: Command): void {
  command.argument('<states...>', 'files that --partial saved, or one result of explore --json');
  command.option(
    '-o, --output <file>',
    'for explore: the report, as HTML; for stats: the table, as CSV or Parquet',
  );
  addResultOptions(command).action(merge);
  addExamples(
    command,
    'merge monday.state tuesday.state --out fp32',
    'merge part*.state',
    'merge part*.json -o report.html',
  );
}

async function merge(
  files: readonly string[],
  options: ResultOptions & { readonly output?: string },
): Promise<void> {
  refuseSharedOutput(options, options.output);
  const states: State[] = [];
  const parts: StoredPart[] = [];
  for (const file of files) {
    const bytes = await readState(file);
    const part = decodePart(file, bytes);
    if (part) parts.push(part);
    else states.push({ file, bytes });
  }
  const isSavedResult =
    files.length === 1 && /^\s*\{/.test(Buffer.from(states[0]?.bytes ?? []).toString('latin1', 0, 16));
  const isExploration = isSavedResult || parts[0]?.job.command === 'explore';
  const isStats = parts[0]?.job.command === 'stats';
  if (options.output !== undefined && !isExploration && !isStats)
    throw new InputError(
      '-o writes the report of an exploration, or the table of stats; --partial saves a total',
    );
  if (isSavedResult) return (await import('../exploration-result.js')).reopenExploration(states[0], options);
  const total = totalOf(states);
  if (parts.length === 0) {
    if (new Set(files.map((file) => resolve(file))).size < files.length)
      note('a state was named twice, and counts twice');
    if (options.partial !== undefined && allowUpdate(options.partial, files))
      holdNote(`updated ${options.partial}, which now holds the other states too`);
    return deliverTotal(total, options);
  }
  if (states.length > 0) {
    throw new InputError(
      `${states[0].file} is from another job than ${parts[0].file}: it was not made with --shard; merge the parts with --partial first`,
    );
  }
  checkParts(parts);
  if (isExploration) return (await import('../exploration-result.js')).mergeExploration(parts, options);
  if (isStats) return (await import('../stats/parts.js')).mergeStats(parts, options);
  const { command } = parts[0].job;
  if (command !== 'sum' && command !== 'dot')
    throw new InputError(`${parts[0].file}: parts of ${quote(String(command))} need a newer accumulus`);
  return deliverTotal(
    totalOf(parts.map(({ file, content }) => ({ file, bytes: Buffer.from(String(content), 'base64') }))),
    options,
  );
}

async function readState(file: string): Promise<Buffer> {
  const stream = await openBytes(file);
  const tooLarge = (): InputError =>
    stream.fault(`this is not a state: it is over the limit of ${Limit.stateBytes / MIB} MiB`);
  if ((stream.file?.size ?? 0) > Limit.stateBytes) throw tooLarge();
  const bytes = await stream.take(Limit.stateBytes + 1);
  if (bytes.length > Limit.stateBytes) throw tooLarge();
  return bytes;
}

function totalOf(states: readonly State[]): Accumulator {
  const total = new Accumulator();
  for (const { file, bytes } of states) {
    try {
      total.merge(Accumulator.fromBytes(bytes));
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${file}: ${error.message}`) : error;
    }
  }
  return total;
}
