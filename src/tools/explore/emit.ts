import { loadUnit, openFolder } from '../../catalogue.js';
import { generateUnit } from '../../generator/flow/generate.js';
import { type Verdict, verifyStored } from '../../generator/flow/verify/verify.js';
import { fromArguments } from '../../generator/kit/definition/options.js';
import type { Design } from './choose.js';
import type { Question } from './survey.js';
import { Workload } from './workload.js';

/** Generates a design, and runs the sample of each layer through its circuit. */
export async function emit(
  { gen: [name, ...words], input }: Design,
  question: Question,
  folder: string,
): Promise<Verdict> {
  const unit = await loadUnit(name);
  generateUnit(unit, fromArguments(words), { folder });
  const workloads = question.layers
    .flatMap(({ rounded }) =>
      rounded.map((sources) => new Workload(sources, question.output, undefined, question.layers.length)),
    )
    .filter((workload) => workload.label === input);
  const data = workloads.flatMap((workload) =>
    Array.from({ length: workload.sampled }, (_, result) => workload.rows(result)),
  );
  return verifyStored(await openFolder(folder, unit.module), { data });
}
