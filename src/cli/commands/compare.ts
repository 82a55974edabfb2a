import type { Command } from 'commander';
import { InputError, quote } from '../../base/errors.js';
import { paired } from '../../io/batches.js';
import { type OpenFile, openFile } from '../../io/open.js';
import { isPattern, matchingNames } from '../../io/patterns.js';
import { Rounder } from '../../io/rounding.js';
import type { Request, Source } from '../../io/source.js';
import { counted, listed } from '../../io/wording.js';
import { ErrorMeter } from '../../numbers/exact/error-meter.js';
import { distanceBetween } from '../../numbers/exact/matrix/distance.js';
import { shapeText } from '../../numbers/exact/matrix/matrix.js';
import { FP64 } from '../../numbers/formats/names.js';
import { figuresAsJson, figuresAsText, figuresTable, measure } from '../error-figures.js';
import {
  addFileOptions,
  addPickOptions,
  type InputOptions,
  optionsForEach,
  readOptions,
  refuseIdleCodes,
} from '../input-options.js';
import { addExamples, holdNote, type JsonOption, printResult } from '../output.js';

type Options = InputOptions & JsonOption;

export function define(command: Command): void {
  command
    .argument('<reference>', 'a file, as for sum')
    .argument('<other>', 'one of the same shape; two checkpoints are compared tensor by tensor');
  addFileOptions(addPickOptions(command)).action(compare);
  addExamples(
    command,
    'compare exact.npy gpu.npy',
    "compare bf16.safetensors nvfp4.safetensors --tensor '*.mlp.*'",
  );
}

async function compare(reference: string, other: string, options: Options): Promise<void> {
  const operands = [reference, other];
  const patterns = options.tensor?.some(isPattern) ? options.tensor : undefined;
  const requests = optionsForEach(operands, patterns ? { ...options, tensor: undefined } : options).map(
    (each): Request => ({ ...readOptions(each), reading: 'nearest', rectangular: true, refuseGaps: true }),
  );
  const files = [await openFile(reference, requests[0]), await openFile(other, requests[1])];
  const open = async (extra?: Partial<Request>): Promise<[Source, Source]> => [
    await files[0].open({ ...requests[0], ...extra }),
    await files[1].open({ ...requests[1], ...extra }),
  ];
  const names = requests[0].tensor === undefined ? await sharedNames(operands, files, patterns) : undefined;
  if (!names) {
    const sources = await open();
    refuseIdleCodes(sources, options);
    const { meter, ...counts } = await difference(...sources);
    const figures = meter.figures();
    const ulps = counts.worstUlp
      ? `; ${counts.worstUlp} ulp of ${sources[1].format?.name ?? 'fp64'} at worst`
      : '';
    const text = `${counted(counts.count, 'value')}: ${figuresAsText(figures)}${ulps}`;
    return printResult(options, { ...figuresAsJson(figures), ...counts }, text);
  }
  const all = new ErrorMeter();
  const rows = [];
  for (const name of names) {
    const { meter, ...counts } = await difference(...(await open({ tensor: name, onNote: undefined })));
    all.merge(meter);
    rows.push({ name, counts, figures: meter.figures() });
  }
  const tensors = rows.map(({ name, counts, figures }) => ({ name, ...figuresAsJson(figures), ...counts }));
  printResult(
    options,
    { ...figuresAsJson(all.figures()), count: tensors.reduce((sum, { count }) => sum + count, 0), tensors },
    figuresTable('tensor', [
      ...rows.map(({ name, figures }) => [name, figures] as const),
      ['all', all.figures()],
    ]),
  );
}

/** The tensors to compare one by one. Undefined where the files give one pair. */
async function sharedNames(
  operands: readonly string[],
  files: readonly OpenFile[],
  patterns: readonly string[] | undefined,
): Promise<string[] | undefined> {
  const lists: (readonly string[])[] = [];
  for (const [i, { tensors, selection }] of files.entries()) {
    if (tensors && selection === undefined) lists.push(await tensors());
    else if (patterns) throw new InputError(`a pattern needs named tensors, and ${operands[i]} has none`);
    else return undefined;
  }
  if (!patterns && lists.every((names) => names.length === 1)) return undefined;
  const [a, b] = lists.map(
    (names, i) => new Set(patterns ? matchingNames(operands[i], names, patterns) : names),
  );
  const shared = [...a].filter((name) => b.has(name));
  if (shared.length === 0)
    throw new InputError(
      `${operands.join(' and ')} have no tensor's name in common; pick one of each with FILE:NAME`,
    );
  const lone = [...a, ...b].filter((name) => a.has(name) !== b.has(name));
  if (lone.length > 0)
    holdNote(`left out ${counted(lone.length, 'tensor')} that only one file has: ${listed(lone, quote)}`);
  return shared;
}

/** `worstUlp` counts steps of B's format from A as rounded to it. A format with scales has no such steps. */
async function difference(
  a: Source,
  b: Source,
): Promise<{ meter: ErrorMeter; count: number; worstUlp: number | null }> {
  checkShapes(a, b);
  const meter = new ErrorMeter();
  const format = b.format ?? FP64;
  const rounder = b.quantised ? undefined : new Rounder(a.name, format);
  let [count, worstUlp] = [0, rounder ? 0 : null];
  for await (const [{ values: wanted }, { values: got }] of paired(a, b, (source) => source.inOrder())) {
    measure(meter, wanted, got);
    count += got.length;
    if (!rounder || worstUlp === null) continue;
    const hasNan = Array.isArray(wanted)
      ? wanted.some(({ kind }) => kind === 'nan')
      : wanted.includes(Number.NaN);
    if (hasNan && format.nanCode === undefined) worstUlp = null;
    else {
      const [x, y] = [got, wanted].map((values) => ({
        data: rounder.roundBatch(values),
        format: format.name,
      }));
      worstUlp = Math.max(worstUlp, distanceBetween(x, y).worstUlp);
    }
  }
  return { meter, count, worstUlp };
}

/** Axes of length one do not count. A table knows only its width, and a single column pairs with anything. */
function checkShapes(a: Source, b: Source): void {
  const [x, y] = [a, b].map(({ shape, columns = 1 }) =>
    (shape ?? [columns]).filter((extent) => extent !== 1),
  );
  const fit =
    a.shape && b.shape ? String(x) === String(y) : x.length === 0 || y.length === 0 || x.at(-1) === y.at(-1);
  if (fit) return;
  const described = ({ name, shape, columns }: Source): string =>
    shape ? `${name} is ${shapeText(shape)}` : `${name} has ${columns} columns`;
  throw new InputError(`the shapes differ: ${described(a)} and ${described(b)}`);
}
