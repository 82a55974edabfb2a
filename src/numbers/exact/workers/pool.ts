import { availableParallelism } from 'node:os';
import { InputError } from '../../../base/errors.js';
import type { NumberArray } from '../terms.js';
import type * as tasks from './worker.js';

export interface ThreadOptions {
  /** The most worker threads to use; by default, one for each core. */
  readonly threads?: number;
}

export const MOST_THREADS = 1024;

export function threadsOf(options: ThreadOptions | undefined): number {
  const threads = options?.threads ?? availableParallelism();
  if (Number.isInteger(threads) && threads >= 1 && threads <= MOST_THREADS) return threads;
  throw new InputError(`threads must be a whole number from 1 to ${MOST_THREADS}, not ${String(threads)}`);
}

export function isShared(array: NumberArray): boolean {
  return array.buffer instanceof SharedArrayBuffer;
}

/** The array in memory that workers can read without a copy of their own. */
export function shared<T extends NumberArray>(array: T): T {
  if (isShared(array)) return array;
  const Type = array.constructor as new (buffer: SharedArrayBuffer) => T;
  const copy = new Type(new SharedArrayBuffer(array.byteLength));
  copy.set(array);
  return copy;
}

type Tasks = typeof tasks;

/** Runs a task on each input, and passes on the results as they come. No thread outlives the call. */
export async function runOnWorkers<Name extends keyof Tasks>(
  name: Name,
  inputs: readonly Parameters<Tasks[Name]>[0][],
  threads: number,
  take: (result: ReturnType<Tasks[Name]>, index: number) => void,
): Promise<void> {
  const { Tinypool } = await import('tinypool');
  const count = Math.min(threads, inputs.length);
  const filename = new URL('./worker.js', import.meta.url).href;
  // The parent's flags, such as --input-type, may not suit a worker.
  const pool = new Tinypool({ filename, name, minThreads: count, maxThreads: count, execArgv: [] });
  try {
    await Promise.all(inputs.map(async (input, index) => take(await pool.run(input), index)));
  } finally {
    await pool.destroy();
  }
}
