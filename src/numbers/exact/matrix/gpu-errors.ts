import { scalarFormat } from '../../formats/names.js';
import { type ErrorFigures, ErrorMeter } from '../error-meter.js';
import { termsOf } from '../terms.js';
import { type Distance, distanceBetween } from './distance.js';
import type { Job } from './job.js';
import type { Floats } from './lines.js';
import type { ResultData } from './matrix.js';

/** Where the error of a GPU's product comes from. The distance in ulps is that of accumulation. */
export interface GpuErrors extends Distance {
  /** The exact product of the rounded inputs, against that of the inputs as they were. */
  readonly quantisation: ErrorFigures;
  /** The GPU's result, against the exact product of the rounded inputs. */
  readonly accumulation: ErrorFigures;
  readonly total: ErrorFigures;
}

/** `unrounded` is the same product before any input was rounded. Exact products are taken to fp64. */
export async function gpuErrors(
  data: ResultData,
  job: Job,
  unrounded: Job,
  multiply: (job: Job) => Promise<ResultData>,
): Promise<GpuErrors> {
  const exactly = (work: Job, out: string): Promise<ResultData> =>
    multiply({ ...work, like: undefined, out });
  const format = job.out;
  const distance = distanceBetween({ data, format }, { data: await exactly(job, format), format });
  const isFloats = data instanceof Float32Array || data instanceof Float64Array;
  const got = isFloats ? data : (termsOf(data, scalarFormat(format)).numbers as Floats);
  const rounded = (await exactly(job, 'fp64')) as Floats;
  const wanted = (await exactly(unrounded, 'fp64')) as Floats;
  const between = (reference: Floats, actual: Floats): ErrorFigures =>
    new ErrorMeter().add(reference, actual).figures();
  return {
    ...distance,
    quantisation: between(wanted, rounded),
    accumulation: between(rounded, got),
    total: between(wanted, got),
  };
}
