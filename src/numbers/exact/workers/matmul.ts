import { InputError } from '../../../base/errors.js';
import { OptionNames } from '../../../base/option-names.js';
import { scalarFormat } from '../../formats/names.js';
import { usesPanels } from '../gpu/product.js';
import { type Job, jobOf, someRows, unbatched } from '../matrix/job.js';
import type { Lines } from '../matrix/lines.js';
import { entriesOf, productOf } from '../matrix/matmul.js';
import {
  MATMUL_OPTIONS,
  type MatmulOptions,
  type Matrix,
  type Product,
  type ResultData,
  resultData,
} from '../matrix/matrix.js';
import { matricesIn } from '../matrix/stack.js';
import { runOnWorkers, shared, type ThreadOptions, threadsOf } from './pool.js';

/** The options of `matmul`, and how many threads to use. */
export interface ParallelMatmulOptions extends MatmulOptions, ThreadOptions {
  /** Called as rows of the result are finished. */
  readonly onProgress?: (rowsDone: number, rows: number) => void;
}

const PARALLEL_MATMUL_OPTIONS = new OptionNames<ParallelMatmulOptions>({
  ...MATMUL_OPTIONS.keys,
  threads: true,
  onProgress: true,
});

/** Starting the workers takes about as long as this many multiply-adds in the SIMD kernel. */
const WORTH_THREADS = 5e8;
/** One tile's rows. */
const MOST_ROWS = 256;

/** Of a part of slower work, so that progress shows. */
const MOST_SLOW_ROWS = 32;

/** What a term costs, in the SIMD kernel's multiply-adds. */
function termCost(job: Job): number {
  const { rows, columns, like } = job;
  if (Array.isArray(rows.values) || Array.isArray(columns.values)) return 2000;
  return like ? (usesPanels(job, like) ? 4 : 40) : 1;
}

function sharedLines(lines: Lines): Lines {
  return Array.isArray(lines.values) ? lines : { ...lines, values: shared(lines.values) };
}

export async function runJob(job: Job, options?: ParallelMatmulOptions): Promise<Product> {
  const threads = threadsOf(options);
  const { count } = job.rows;
  const isSmall = count * job.columns.count * job.rows.length * termCost(job) < WORTH_THREADS;
  const alone = threads === 1 || count < 2 || (isSmall && options?.threads === undefined);
  if (alone && (isSmall || !options?.onProgress)) return productOf(job, entriesOf(job));

  const [rows, columns, addend] = [job.rows, job.columns, job.addend].map(
    (lines) => lines && (alone ? lines : sharedLines(lines)),
  );
  const whole = { ...job, rows, columns, addend } as Job;
  const mostRows = termCost(job) > 10 ? MOST_SLOW_ROWS : MOST_ROWS;
  const size = Math.ceil(count / (threads * Math.ceil(count / (threads * mostRows))));
  const parts = Array.from({ length: Math.ceil(count / size) }, (_, part) =>
    someRows(whole, part * size, Math.min(count, (part + 1) * size)),
  );
  const data = resultData(scalarFormat(job.out), count * job.columns.count);
  let done = 0;
  const receive = (entries: ReturnType<typeof entriesOf> | string, part: number): void => {
    if (typeof entries === 'string') throw new InputError(entries);
    const start = part * size * job.columns.count;
    for (let i = 0; i < entries.length; i++) data[start + i] = entries[i];
    done += parts[part].rows.count;
    options?.onProgress?.(done, count);
  };
  if (alone) for (const [i, part] of parts.entries()) receive(entriesOf(part), i);
  else await runOnWorkers('multiply', parts, threads, receive);
  return productOf(job, data);
}

/** The entries of a job that may have batches, in a result of `shape`. */
export async function runBatches(
  job: Job,
  shape: readonly number[],
  options?: ParallelMatmulOptions,
): Promise<ResultData> {
  if (!job.batches) return (await runJob(job, options)).data;
  const data = resultData(scalarFormat(job.out), matricesIn(shape));
  const rows = matricesIn(shape.slice(0, -1));
  let [at, done] = [0, 0];
  for (const part of data.length > 0 ? unbatched(job) : []) {
    const onProgress = options?.onProgress && ((more: number) => options.onProgress?.(done + more, rows));
    const { data: entries } = await runJob(part, { ...options, onProgress });
    for (let i = 0; i < entries.length; i++) data[at++] = entries[i];
    done += part.rows.count;
    onProgress?.(0);
  }
  return data;
}

/** The bits of `matmul`, from several threads where the product is large. */
export async function matmul(a: Matrix, b: Matrix, options?: ParallelMatmulOptions): Promise<Product> {
  PARALLEL_MATMUL_OPTIONS.check(options);
  return runJob(jobOf(a, b, options), options);
}
