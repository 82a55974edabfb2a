import { BlockFeeder, type BlockKernel } from './block-feeder.js';
import { wasm } from './generated/estimate.js';
import type { Numbers } from './terms.js';

/**
 * [high, low, bound]: the true result is within `bound` of high + low, and `high` is that sum rounded to
 * nearest. An estimate that is not finite says nothing. Each is overwritten by the next.
 */
export type Estimate = Float64Array;

interface Estimator extends BlockKernel {
  readonly RESULT: WebAssembly.Global;
  addFewValues(count: number): void;
  finish(): void;
}

/** Up to here a tie is likely enough to pay for the slower kernel that can decide one. */
const FEW = 4096;

let feeder: BlockFeeder<Estimator> | undefined;
let result: Estimate;

function estimator(): BlockFeeder<Estimator> {
  if (!feeder) {
    feeder = new BlockFeeder(wasm);
    result = new Float64Array(feeder.kernel.memory.buffer, feeder.kernel.RESULT.value, 3);
  }
  return feeder;
}

export function estimateSum(values: Numbers): Estimate {
  const { kernel } = estimator();
  estimator().addValues(values, values.length <= FEW ? kernel.addFewValues : kernel.addValues);
  kernel.finish();
  return result;
}

export function estimateDot(a: Numbers, b: Numbers): Estimate {
  estimator().addProducts(a, b);
  estimator().kernel.finish();
  return result;
}
