import { FP32, FP64, scalarFormat } from '../../formats/names.js';
import type { Product, ResultData } from './matrix.js';

/** How far a product is from the correctly rounded one, in steps between neighbouring values. */
export interface Distance {
  /** The fraction of entries that are the correctly rounded ones. */
  readonly correct: number;
  readonly worstUlp: number;
  readonly meanUlp: number;
  /** Entries where only one of the two is NaN. They are wrong, but have no distance. */
  readonly strayNans: number;
}

type Entries = Pick<Product, 'data' | 'format'>;

export function distanceBetween(product: Entries, exact: Entries): Distance {
  const format = scalarFormat(product.format);
  const codesOf = (data: ResultData): ArrayLike<number | bigint> => {
    if (format === FP64) return new BigUint64Array((data as Float64Array).buffer);
    return format === FP32 ? new Uint32Array((data as Float32Array).buffer) : data;
  };
  const [got, wanted] = [product.data, exact.data].map(codesOf);
  let [wrong, strayNans, worstUlp, totalUlp] = [0, 0, 0, 0];
  for (let i = 0; i < got.length; i++) {
    if (got[i] === wanted[i]) continue;
    const [a, b] = [BigInt(got[i]), BigInt(wanted[i])];
    const nans = Number(format.value(a).kind === 'nan') + Number(format.value(b).kind === 'nan');
    const steps = nans > 0 ? 0 : Math.abs(Number(format.ordinal(a) - format.ordinal(b)));
    if (nans === 1) strayNans++;
    if (nans === 1 || steps > 0) wrong++;
    worstUlp = Math.max(worstUlp, steps);
    totalUlp += steps;
  }
  const count = Math.max(got.length, 1);
  return { correct: 1 - wrong / count, worstUlp, meanUlp: totalUlp / count, strayNans };
}
