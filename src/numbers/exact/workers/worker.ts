// What runs on a worker thread.
import { InputError } from '../../../base/errors.js';
import { Accumulator } from '../accumulator.js';
import type { Job } from '../matrix/job.js';
import { entriesOf } from '../matrix/matmul.js';
import type { ResultData } from '../matrix/matrix.js';
import type { NumberArray } from '../terms.js';

/** The state of a sum, or with `b` of a dot product. */
export function accumulate({ a, b }: { a: NumberArray; b?: NumberArray }): Uint8Array {
  return (b ? new Accumulator().addProducts(a, b) : new Accumulator().addAll(a)).toBytes();
}

/** An error loses its class between threads, so a refusal travels as its message. */
export function multiply(job: Job): ResultData | string {
  try {
    return entriesOf(job);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}
