import type { Command } from 'commander';
import { checkDestination, saveTensor } from '../../io/save.js';
import { checkWritable } from '../../io/write-whole.js';
import { FAMILIES } from '../../numbers/exact/gpu/table.js';
import type { GpuUnit } from '../../numbers/exact/gpu/units.js';
import { type Distance, distanceBetween } from '../../numbers/exact/matrix/distance.js';
import { type Job, jobOf, productShape } from '../../numbers/exact/matrix/job.js';
import {
  type MatmulOptions,
  type Matrix,
  type Product,
  shapeText,
} from '../../numbers/exact/matrix/matrix.js';
import { targetOf } from '../../numbers/exact/options.js';
import { runJob } from '../../numbers/exact/workers/matmul.js';
import { MOST_THREADS } from '../../numbers/exact/workers/pool.js';
import { blockFormat } from '../../numbers/formats/block.js';
import { ROUNDING_MODES } from '../../numbers/formats/rounding.js';
import {
  addFileOptions,
  addPickOptions,
  type InputOptions,
  optionsForEach,
  readOptions,
  refuseIdleCodes,
  refuseTwoStandardInputs,
} from '../input-options.js';
import { loadMatrix } from '../matrix-operand.js';
import { oneOf, wholeNumber } from '../option-parsers.js';
import { addExamples, holdNote, type JsonOption, note, printResult, refuseSharedOutput } from '../output.js';
import { clearProgress, progressBar, showStatus } from '../progress.js';

interface Options extends InputOptions, JsonOption, Omit<MatmulOptions, 'add' | 'in'> {
  readonly output: string;
  readonly add?: string;
  readonly threads?: number;
}

export function define(command: Command): void {
  command
    .argument('<a>', 'a file, as for sum; a vector is a row')
    .argument('<b>', 'a second one; a vector is a column')
    .requiredOption('-o, --output <file>', '.npy, .safetensors, .csv, .tsv or .txt, or - for standard output')
    .option('--add <file>', 'a matrix, or one row for every row, to add before the rounding')
    .option('--transpose <operand>', 'a, b or ab', oneOf(['a', 'b', 'ab']))
    .option('--in <format>', 'round A and B to this format first; blocks run along the inner dimension')
    .option('--out <format>', "the result's format (default: fp64 if an input is, else fp32)")
    .option('--round <mode>', `how each entry is rounded: ${ROUNDING_MODES.join(', ')} (default: rne)`)
    .option('--saturate', 'give the largest value where an entry is beyond the format')
    .option(
      '--like <gpu>',
      `give a GPU's bits and their distance from exact: ${FAMILIES.join(', ')} or a sibling`,
    )
    .option('--instruction <name>', "which of the GPU's instructions, such as mma.sync, wgmma or tcgen05")
    .option('--threads <n>', 'worker threads (default: one for each core)', wholeNumber(1, MOST_THREADS));
  addFileOptions(addPickOptions(command)).action(run);
  addExamples(
    command,
    'matmul x.npy model.safetensors:fc1.weight --transpose b --add model.safetensors:fc1.bias -o y.npy',
    'matmul a.npy b.npy --in e4m3 --like h100 -o c.npy',
  );
}

async function run(a: string, b: string, options: Options): Promise<void> {
  const { output, threads } = options;
  checkDestination(output, targetOf(options).format);
  refuseSharedOutput(options, output);
  checkWritable(output);
  refuseTwoStandardInputs([a, b, options.add]);
  const job = await readJob(a, b, options);
  const multiply = (work: Job, label: string): Promise<Product> =>
    runJob(work, { threads, onProgress: progressBar(label) });
  showStatus('multiplying');
  const product = await multiply(job, 'rows');
  const like = job.like && {
    ...job.like,
    ...distanceBetween(product, await multiply({ ...job, like: undefined }, 'exact rows')),
  };
  clearProgress();
  await saveTensor(output, product, { name: 'product' });

  const { shape, format } = product;
  const { step: _step, terms: _terms, ...shown } = like ?? {};
  const lines = like ? describe(like) : [];
  if (output === '-') lines.forEach(note);
  const summary = [`wrote a ${shapeText(shape)} ${format} matrix to ${output}`, ...lines].join('\n');
  printResult(options, { file: output, format, shape, like: like && shown }, output === '-' ? '' : summary);
}

async function readJob(fileA: string, fileB: string, options: Options): Promise<Job> {
  // Scalars are rounded straight from their text. Blocks wait until the inner dimension is known.
  const blocks = blockFormat(options.in)?.name;
  const [forA, forB] = optionsForEach([fileA, fileB], { ...options, in: blocks ? undefined : options.in });
  const a = await loadMatrix(fileA, readOptions(forA));
  const b = await loadMatrix(fileB, readOptions(forB));
  refuseIdleCodes([a.stored, b.stored], options);
  const shapeB = b.isVector ? ([b.shape[1], 1] as const) : b.shape;
  // A table of one column is a column where B has one row, and otherwise a vector like any other.
  const isColumn =
    a.isVector && a.stored.columns === 1 && a.shape[1] > 1 && !options.transpose?.includes('a');
  const standsUp = isColumn && shapeB[options.transpose === 'b' ? 1 : 0] === 1;
  if (isColumn && !standsUp) holdNote(`took the column in ${fileA} as a row`);
  const shapeA = standsUp ? ([a.shape[1], 1] as const) : a.shape;
  const shape = productShape(shapeA, shapeB, options.transpose, (operands) => `--transpose ${operands}`);

  let add: Matrix | undefined;
  if (options.add !== undefined) {
    const plain = { in: undefined, codes: undefined, column: undefined, tensor: undefined };
    const addend = await loadMatrix(options.add, readOptions({ ...options, ...plain }));
    const isColumn = addend.isVector && shape[1] === 1 && !addend.scales;
    add = isColumn ? { ...addend, shape: [addend.shape[1], 1] } : addend;
  }
  const turnA = standsUp || options.transpose?.includes('a');
  const turnB = (options.transpose?.includes('b') ?? false) !== b.isVector;
  const transpose = turnA ? (turnB ? 'ab' : 'a') : turnB ? 'b' : undefined;
  // Text counts as fp64, also where its integers needed a wider format.
  const isText = options.in === undefined && [a, b].some(({ stored }) => !stored.format);
  return jobOf(a, b, {
    ...options,
    out: options.out ?? (isText ? 'fp64' : undefined),
    in: blocks,
    add,
    transpose,
  });
}

function describe(like: GpuUnit & Distance): string[] {
  const { gpu, instruction, inputs, measured, correct, worstUlp, meanUlp, strayNans } = like;
  const basis = measured
    ? 'matches results measured on this GPU'
    : 'follows a published model, unchecked here';
  // Rounded down, so that 100% means all.
  const percent = Math.floor(correct * 10_000) / 100;
  return [
    `like ${gpu} ${instruction} on ${[...new Set(inputs)].join(' and ')} (${basis})`,
    `${percent}% of entries are correctly rounded; the error is ${Number(meanUlp.toPrecision(3))} ulp on average and ${worstUlp} at worst`,
    ...(strayNans > 0 ? [`NaN in only one of the two results: ${strayNans} of the entries`] : []),
  ];
}
