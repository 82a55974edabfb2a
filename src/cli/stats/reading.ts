// Reads a table into a tally, on several threads where that pays.
import { statSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../base/errors.js';
import { splitOperand } from '../../io/operand.js';
import { openRounded } from '../../io/rounding.js';
import type { Shard } from '../../io/shards.js';
import type { ReadOptions, Request, Source } from '../../io/source.js';
import { checkedDecimal } from '../../numbers/exact/decimals.js';
import type { Statistic } from '../../numbers/exact/statistics/group-results.js';
import { threadsOf } from '../../numbers/exact/workers/pool.js';
import { CLI_FOLDER } from '../folder.js';
import { Tally, type TallyState } from './tally.js';

/** Plain data, so that a worker gets it. */
export interface Task {
  readonly operand: string;
  readonly options: Omit<Request, 'reading' | 'onNote' | 'onProgress' | 'checkDecimal'>;
  readonly statistics: readonly Statistic[];
  readonly population?: boolean;
  readonly shard?: Shard;
}

type Listener = Pick<ReadOptions, 'onNote' | 'onProgress'>;

/** What a worker found. Undefined where it refused its input. */
export type Outcome = { readonly state: TallyState; readonly notes: readonly string[] } | undefined;

/** A thread repays its start, and the merging of its groups, on about this much of a file. */
const BYTES_FOR_THREAD = 2 ** 25;

export function openTask({ operand, options }: Task, listener: Listener): Promise<Source> {
  return openRounded(operand, { ...options, ...listener, checkDecimal: checkedDecimal });
}

/** Reads the task's rows. `notes` are those on the rows, such as what was skipped. */
export async function readTask(
  task: Task,
  onProgress?: Listener['onProgress'],
): Promise<{ tally: Tally; notes: string[] }> {
  const notes: string[] = [];
  const source = await openTask(task, { onProgress, onNote: (text) => notes.push(text) });
  notes.length = 0;
  return { tally: await Tally.of(source, task.statistics, task.population).read(source, task.shard), notes };
}

export async function tallyOf(
  task: Task,
  source: Source,
  threads: number | undefined,
  listener: Listener,
): Promise<Tally> {
  const { index = 1, count = 1 } = task.shard ?? {};
  const { path } = splitOperand(task.operand);
  const stats = source.part && path !== '-' ? statSync(path) : undefined;
  const worth = Math.floor((stats?.size ?? 0) / count / BYTES_FOR_THREAD);
  const parts = stats?.isFile() ? Math.min(threadsOf({ threads }), threads ?? worth) : 1;
  // A shard's share is exactly the shares of its parts.
  const tasks = Array.from({ length: parts }, (_, part) => ({
    ...task,
    shard: { index: (index - 1) * parts + part + 1, count: count * parts },
  }));
  // One thread also reads what cannot be split, and words any refusal as it would without threads.
  const tally = parts > 1 ? await inParallel(tasks, listener) : undefined;
  return tally ?? Tally.of(source, task.statistics, task.population).read(source, task.shard);
}

async function inParallel(
  [own, ...others]: readonly Task[],
  { onNote, onProgress }: Listener,
): Promise<Tally | undefined> {
  const workers = others.map(
    (workerData) => new Worker(new URL('stats-worker.cjs', CLI_FOLDER), { workerData, execArgv: [] }),
  );
  const outcomes = Promise.all(
    workers.map(
      (worker) =>
        new Promise<Outcome>((resolve, reject) => worker.once('message', resolve).once('error', reject)),
    ),
  );
  outcomes.catch(() => {});
  try {
    const { tally, notes } = await readTask(own, onProgress);
    const shares: (readonly string[])[] = [notes];
    for (const outcome of await outcomes) {
      if (!outcome) return undefined;
      tally.merge(outcome.state);
      shares.push(outcome.notes);
    }
    for (const [i, share] of shares.entries())
      for (const text of share) onNote?.(`${text} (thread ${i + 1} of ${shares.length})`);
    return tally;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  } finally {
    for (const worker of workers) void worker.terminate();
  }
}
