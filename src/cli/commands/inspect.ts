import type { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { withoutGaps } from '../../io/batches.js';
import { openFile } from '../../io/open.js';
import { matchingNames } from '../../io/patterns.js';
import { elementCount, type Request, type Source } from '../../io/source.js';
import { nearestNumbers } from '../../io/terms.js';
import { shapeText } from '../../numbers/exact/matrix/matrix.js';
import { textTable } from '../../tools/report/table.js';
import { shortly } from '../error-figures.js';
import { addFileOptions, type InputOptions, readOptions, refuseTwoPicks } from '../input-options.js';
import { repeated } from '../option-parsers.js';
import { addExamples, holdNote, type JsonOption, printResult } from '../output.js';

interface Options extends InputOptions, JsonOption {
  readonly range: boolean;
}

/** A tensor, or why it cannot be read. The range is that of the finite values. */
interface Description {
  readonly name: string;
  readonly shape?: readonly number[];
  readonly format?: string;
  readonly layout?: string | null;
  readonly min?: number | null;
  readonly max?: number | null;
  readonly nonFinite?: number;
  readonly error?: string;
}

export function define(command: Command): void {
  command
    .argument('<file>', 'a file, as for sum')
    .option(
      '--tensor <pattern>',
      'only these tensors; * stands for any text and ? for one character',
      repeated,
    )
    .option('--no-range', 'leave out the range, which takes reading every value');
  addFileOptions(command).action(inspect);
  addExamples(
    command,
    'inspect model.safetensors',
    "inspect model.safetensors.index.json --tensor '*.q_proj.*'",
  );
}

async function inspect(operand: string, options: Options): Promise<void> {
  refuseTwoPicks(operand, options);
  const request: Request = { ...readOptions({ ...options, tensor: undefined }), reading: 'nearest' };
  const file = await openFile(operand, request);
  const tensors: Description[] = [];
  if (file.tensors && file.selection === undefined) {
    const all = await file.tensors();
    for (const name of options.tensor ? matchingNames(operand, all, options.tensor) : all) {
      try {
        tensors.push(
          await describe(await file.open({ ...request, tensor: name, onNote: undefined }), options),
        );
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        holdNote(error.message);
        tensors.push({ name, error: error.message });
      }
    }
  } else tensors.push(await describe(await file.open({ ...request, tensor: options.tensor?.[0] }), options));

  const headings = ['tensor', 'shape', 'format', 'layout', ...(options.range ? ['min', 'max'] : [])];
  if (tensors.some(({ nonFinite }) => nonFinite)) headings.push('not finite');
  const rows = tensors.map(({ name, shape, format = '-', layout, min, max, nonFinite = '-', error }) => [
    name,
    shape ? shapeText(shape) || 'scalar' : '-',
    format,
    error ? 'not readable' : (layout ?? 'plain'),
    ...[min, max].map((end) => (typeof end !== 'number' ? '-' : Number.isInteger(end) ? end : shortly(end))),
    nonFinite,
  ]);
  printResult(options, { tensors }, textTable(headings, rows));
}

async function describe(source: Source, { range }: Options): Promise<Description> {
  const { quantised, columns = 1 } = source;
  const facts = {
    name: source.tensor ?? source.name,
    shape: source.shape,
    format: quantised?.format ?? source.format?.name ?? 'text',
    layout: quantised?.label ?? null,
  };
  if (!range) return facts;
  let [min, max, nonFinite, cells] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0, 0];
  const take = (values: ArrayLike<number>): void => {
    let [least, most] = [min, max];
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (!Number.isFinite(value)) nonFinite++;
      else {
        if (value < least) least = value;
        if (value > most) most = value;
      }
    }
    [min, max] = [least, most];
  };
  for await (const batch of source.anyOrder?.() ?? source.inOrder()) {
    take(nearestNumbers(withoutGaps(batch)));
    cells += batch.values.length;
  }
  const shape = source.shape ?? (columns === 1 ? [cells] : [cells / columns, columns]);
  // A sparse matrix leaves out its zeros.
  if (cells < elementCount(shape)) take([0]);
  return { ...facts, shape, min: min <= max ? min : null, max: min <= max ? max : null, nonFinite };
}
