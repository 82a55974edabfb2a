// Parsing text is most of the time of `sum`, so a large table is split among threads as `--shard` would split it.
import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { InputError } from '../base/errors.js';
import { withoutGaps } from '../io/batches.js';
import { splitOperand } from '../io/operand.js';
import { openRounded } from '../io/rounding.js';
import type { Shard } from '../io/shards.js';
import type { ReadOptions, Source } from '../io/source.js';
import { addTallies, notesOnTally, type Tally } from '../io/text/tally.js';
import { Accumulator } from '../numbers/exact/accumulator.js';
import { checkedDecimal } from '../numbers/exact/decimals.js';
import type { AccumulateOptions } from './accumulate.js';
import { addValues } from './add-values.js';
import { readOptions } from './input-options.js';
import { holdNote } from './output.js';

/** Less would not repay starting a thread. */
const BYTES_PER_THREAD = 32e6;
/** Each thread has a heap of its own. */
const USUAL_MOST_THREADS = 8;

export interface Share {
  readonly operand: string;
  readonly options: ReadOptions;
  readonly shard: Shard;
}

/** A total's state, and what was skipped. */
export type ShareSum = { readonly state: Uint8Array; readonly tallies: readonly Tally[] } | undefined;

/** Undefined for a refusal, which may be one that only a part meets. */
export async function sumShare({ operand, options, shard }: Share): Promise<ShareSum> {
  const [total, tallies] = [new Accumulator(), [] as Tally[]];
  try {
    const onTally = (tally: Tally): unknown => tallies.push(tally);
    const { part } = await openRounded(operand, {
      ...options,
      wanted: 1,
      checkDecimal: checkedDecimal,
      onTally,
    });
    if (!part) return undefined;
    for await (const batch of part(shard)) addValues(total, withoutGaps(batch));
    return { state: total.toBytes(), tallies };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function threadsFor(operand: string, source: Source, options: AccumulateOptions): number {
  const isColumnOfText = source.isText && source.part && source.columns === 1;
  // Rounding reports its losses for the whole file.
  const rounds = options.in !== undefined && options.in !== 'decimal';
  const { path } = splitOperand(operand);
  if (!isColumnOfText || rounds || options.shard || options.allColumns || path === '-') return 1;
  const worthwhile = Math.floor(statSync(path).size / BYTES_PER_THREAD);
  return options.threads ?? Math.min(worthwhile, availableParallelism(), USUAL_MOST_THREADS);
}

/** The total of a source that was just opened. Undefined where it must be read in order, also to name a fault. */
export async function sumOnThreads(
  operand: string,
  source: Source,
  options: AccumulateOptions,
): Promise<Accumulator | undefined> {
  const count = threadsFor(operand, source, options);
  if (count < 2) return undefined;
  const { Worker } = await import('node:worker_threads');
  const { onNote, onProgress, ...plain } = readOptions(options);
  const workers = Array.from({ length: count - 1 }, (_, i) => {
    const workerData: Share = { operand, options: plain, shard: { index: i + 2, count } };
    return new Worker(new URL('./sum-worker.cjs', import.meta.url), { workerData, execArgv: [] });
  });
  // A worker that fails in any other way also leaves the work to this thread.
  const others = workers.map(
    (worker) =>
      new Promise<ShareSum>((resolve) =>
        worker.once('message', resolve).once('error', () => resolve(undefined)),
      ),
  );
  try {
    const ownProgress = (done: number, size = 0): void => onProgress?.(Math.min(done * count, size), size);
    const own = await sumShare({
      operand,
      options: { ...plain, onProgress: ownProgress },
      shard: { index: 1, count },
    });
    const shares = own ? [own, ...(await Promise.all(others))] : [own];
    if (!shares.every((share) => share !== undefined)) return undefined;
    const tally = addTallies(shares.flatMap(({ tallies }) => tallies));
    for (const text of notesOnTally(tally)) holdNote(`${source.name}: ${text}`);
    return shares.reduce((total, { state }) => total.merge(Accumulator.fromBytes(state)), new Accumulator());
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
