import { InputError } from '../base/errors.js';
import type { Settled } from '../generator/flow/settle.js';
import type { Rows } from '../generator/flow/verify/cases.js';
import type { Tensor } from '../io/load.js';
import { Workload } from '../tools/explore/workload.js';
import { flatVector, loadersOf, type OperandOptions, vectorsOf } from './operand-vectors.js';
import { note } from './output.js';

/** Elementwise operations that are replayed unless `--cases` says otherwise. */
const USUAL_OPERATIONS = 200_000;

/** A user's files as rows for a unit. `cases` limits how many results they give. */
export async function rowsForUnit(
  { unit, design }: Settled,
  files: readonly string[],
  options: OperandOptions & { readonly cases?: number },
): Promise<Iterable<Rows>> {
  const path = design.behaviour?.data;
  if (!path) throw new InputError(`${unit.name} takes no rows of numbers; verify it without --data`);
  const { formats } = path;
  if (files.length !== formats.length)
    throw new InputError(
      `--data needs ${formats.length} file${formats.length > 1 ? 's' : ''} for ${unit.name}, not ${files.length}`,
    );
  if (path.elementwise && options.transpose)
    throw new InputError(`${unit.name} takes the values of each file in order; drop --transpose`);
  const tensors: Tensor[] = [];
  for (const [i, load] of (await loadersOf(files, options)).entries())
    tensors.push(await load(formats[i].name));
  if (tensors.some(({ data }) => data.length === 0)) return [];

  const limited = (total: number, usual: number): number => {
    const count = Math.min(total, options.cases ?? usual);
    if (count < total) note(`replaying ${count} of the data's ${total} results; --cases sets how many`);
    return count;
  };
  if (path.elementwise) {
    const lengths = tensors.map(({ data }) => data.length);
    if (new Set(lengths).size > 1)
      throw new InputError(
        `${unit.name} takes one value of each file at a time, and they hold ${lengths.join(' and ')}`,
      );
    const vectors = tensors.map(flatVector);
    return each(limited(lengths[0], USUAL_OPERATIONS), (i) => vectors.map((vector) => [vector.code(0, i)]));
  }
  const workload = new Workload(vectorsOf(tensors, options.transpose), formats[0]);
  return each(limited(workload.results, workload.sampled), (result) => workload.rows(result));
}

function* each(count: number, rowsOf: (result: number) => Rows): Generator<Rows> {
  for (let result = 0; result < count; result++) yield rowsOf(result);
}
