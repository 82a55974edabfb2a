import { OptionNames } from '../../../base/option-names.js';
import { Accumulator } from '../accumulator.js';
import { ROUND_OPTIONS, type RoundOptions, targetOf } from '../options.js';
import * as serial from '../sum.js';
import { checkLengths, isNumbers, type NumberArray, type Values } from '../terms.js';
import { runOnWorkers, shared, type ThreadOptions, threadsOf } from './pool.js';

/** How to round, and how many threads to use. */
export interface ParallelOptions extends RoundOptions, ThreadOptions {}

const PARALLEL_OPTIONS = new OptionNames<ParallelOptions>({ ...ROUND_OPTIONS.keys, threads: true });

/** Starting a worker takes about as long as adding this many terms. */
const WORTH_THREADS = 1 << 25;

/** A caller who names a number of threads gets them for any input that can be split. */
function isLarge(values: Values, options: ParallelOptions | undefined): values is NumberArray {
  const least = options?.threads === undefined ? WORTH_THREADS : options.threads;
  return threadsOf(options) > 1 && ArrayBuffer.isView(values) && isNumbers(values) && values.length >= least;
}

async function spread(operands: NumberArray[], options: ParallelOptions | undefined): Promise<number> {
  targetOf(options);
  const threads = threadsOf(options);
  const arrays = operands.map(shared);
  const size = Math.ceil(arrays[0].length / threads);
  const parts = Array.from({ length: threads }, (_, part) => {
    const [a, b] = arrays.map((array) => array.subarray(part * size, (part + 1) * size));
    return { a, b };
  });
  const total = new Accumulator();
  await runOnWorkers('accumulate', parts, threads, (state) => total.merge(Accumulator.fromBytes(state)));
  return total.round(ROUND_OPTIONS.pick(options));
}

/** The bits of `sum`, from several threads where the input is large. */
export async function sum(values: Values, options?: ParallelOptions): Promise<number> {
  PARALLEL_OPTIONS.check(options);
  return isLarge(values, options)
    ? spread([values], options)
    : serial.sum(values, ROUND_OPTIONS.pick(options));
}

/** The bits of `dot`, from several threads where the input is large. */
export async function dot(a: Values, b: Values, options?: ParallelOptions): Promise<number> {
  PARALLEL_OPTIONS.check(options);
  if (!isLarge(a, options) || !isLarge(b, options)) return serial.dot(a, b, ROUND_OPTIONS.pick(options));
  checkLengths(a.length, b.length);
  return spread([a, b], options);
}
