import { gpuDot, gpuUnitsFor } from '../../numbers/exact/gpu/index.js';
import { fromNumber } from '../../numbers/formats/number.js';
import { type Accuracy, accuracyOf, measure } from './errors.js';
import type { Workload } from './workload.js';

/** What each modelled GPU matrix unit makes of the sample. */
export function gpuAccuracies(workload: Workload): (Accuracy & { name: string })[] {
  if (workload.kind !== 'dot' || workload.label !== workload.input.name) return [];
  return gpuUnitsFor(workload.input.name, workload.output.name).map((unit) => {
    const dot = gpuDot(unit);
    const errors = measure(workload, 0, workload.sampled, (result) => {
      const [as, bs] = workload.numbers(result);
      return fromNumber(dot(as, bs));
    });
    const source = unit.measured ? '' : ' (as published, not checked on hardware)';
    return { name: `${unit.gpu} ${unit.instruction}${source}`, ...accuracyOf(errors, workload.results) };
  });
}
