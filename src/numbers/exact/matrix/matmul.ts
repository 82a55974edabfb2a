import { gpuEntries } from '../gpu/product.js';
import { type Job, jobOf } from './job.js';
import { MATMUL_OPTIONS, type MatmulOptions, type Matrix, type Product, type ResultData } from './matrix.js';
import { exactEntries } from './tiles.js';

export function entriesOf(job: Job): ResultData {
  return job.like ? gpuEntries(job, job.like) : exactEntries(job);
}

export function productOf({ rows, columns, out }: Job, data: ResultData): Product {
  return { data, shape: [rows.count, columns.count], format: out };
}

/** The matrix product, with every entry exact and rounded once. */
export function matmul(a: Matrix, b: Matrix, options?: MatmulOptions): Product {
  MATMUL_OPTIONS.check(options);
  const job = jobOf(a, b, options);
  return productOf(job, entriesOf(job));
}
