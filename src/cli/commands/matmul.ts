import type { Command } from 'commander';
import { checkDestination, saveTensor } from '../../io/save.js';
import { checkWritable } from '../../io/write-whole.js';
import type { GpuRun } from '../../numbers/exact/gpu/library.js';
import { FAMILIES } from '../../numbers/exact/gpu/table.js';
import { type GpuErrors, gpuErrors } from '../../numbers/exact/matrix/gpu-errors.js';
import { type Job, productShape, stackedJobOf } from '../../numbers/exact/matrix/job.js';
import { transposed } from '../../numbers/exact/matrix/lines.js';
import { type MatmulOptions, type ResultData, shapeText } from '../../numbers/exact/matrix/matrix.js';
import { inputRoundings, type Stack } from '../../numbers/exact/matrix/stack.js';
import { targetOf } from '../../numbers/exact/options.js';
import { runBatches } from '../../numbers/exact/workers/matmul.js';
import { MOST_THREADS } from '../../numbers/exact/workers/pool.js';
import { blockFormat } from '../../numbers/formats/block.js';
import { ROUNDING_MODES } from '../../numbers/formats/rounding.js';
import { SCALINGS } from '../../numbers/formats/scaled.js';
import { figuresAsJson, figuresTable } from '../error-figures.js';
import {
  addFileOptions,
  addPickOptions,
  type InputOptions,
  optionsForEach,
  readOptions,
  refuseIdleCodes,
  refuseTwoStandardInputs,
} from '../input-options.js';
import { type LoadedStack, loadStack } from '../matrix-operand.js';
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
    .argument('<a>', 'a file, as for sum; a vector is a row, and leading axes are batches')
    .argument('<b>', 'a second one; a vector is a column')
    .requiredOption('-o, --output <file>', '.npy, .safetensors, .csv, .tsv or .txt, or - for standard output')
    .option('--add <file>', 'a matrix, or one row for every row, to add before the rounding')
    .option('--transpose <operand>', 'a, b or ab', oneOf(['a', 'b', 'ab']))
    .option('--in <format>', 'round A and B to this format first; blocks run along the inner dimension')
    .option('--in-b <format>', 'round B to this format instead')
    .option('--scale <what>', `scale what is rounded, for each ${SCALINGS}`)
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
    'matmul a.npy b.npy --in e4m3 --scale tensor --like h100 --out bf16 -o c.npy',
  );
}

async function run(a: string, b: string, options: Options): Promise<void> {
  const { output, threads } = options;
  checkDestination(output, targetOf(options).format);
  refuseSharedOutput(options, output);
  checkWritable(output);
  refuseTwoStandardInputs([a, b, options.add]);
  const { job, unrounded, shape, wholeShape } = await readJob(a, b, options);
  const multiply = (work: Job, label: string): Promise<ResultData> =>
    runBatches(work, wholeShape, { threads, onProgress: progressBar(label) });
  showStatus('multiplying');
  const data = await multiply(job, 'rows');
  const { like, out: format } = job;
  const errors = like && (await gpuErrors(data, job, unrounded(), (exact) => multiply(exact, 'exact rows')));
  clearProgress();
  await saveTensor(output, { data, shape, format }, { name: 'product' });

  const lines = like && errors ? describe(like, errors) : [];
  if (output === '-') lines.forEach(note);
  const summary = [
    `wrote a ${shapeText(shape)} ${format} ${job.batches ? 'tensor' : 'matrix'} to ${output}`,
    ...lines,
  ];
  printResult(
    options,
    { file: output, format, shape, like: like && errors && likeAsJson(like, errors) },
    output === '-' ? '' : summary.join('\n'),
  );
}

interface Work {
  readonly job: Job;
  /** The same product before any input was rounded. */
  unrounded(): Job;
  readonly shape: readonly number[];
  /** With the axis of a vector, which a batched result leaves out as NumPy does. */
  readonly wholeShape: readonly number[];
}

async function readJob(fileA: string, fileB: string, options: Options): Promise<Work> {
  const roundings = inputRoundings({ ...options, add: undefined });
  const operands: LoadedStack[] = [];
  for (const [i, each] of optionsForEach([fileA, fileB], options).entries()) {
    // Scalars are rounded straight from their text. Blocks and scales wait until the inner dimension is known.
    const { to, scaling } = roundings[i];
    const reading = readOptions({
      ...each,
      in: scaling || blockFormat(to) ? undefined : (to as string | undefined),
    });
    operands.push(await loadStack([fileA, fileB][i], reading, options.like !== undefined));
  }
  const [a, b] = operands;
  refuseIdleCodes([a.stored, b.stored], options);
  const shapeB = b.isVector ? ([b.shape[1], 1] as const) : b.shape;
  // A table of one column is a column where B has one row, and otherwise a vector like any other.
  const isColumn =
    a.isVector && a.stored.columns === 1 && a.shape[1] > 1 && !options.transpose?.includes('a');
  const standsUp = isColumn && shapeB[options.transpose === 'b' ? 1 : 0] === 1;
  if (isColumn && !standsUp) holdNote(`took the column in ${fileA} as a row`);
  const shapeA = standsUp ? ([a.shape[1], 1] as const) : a.shape;
  const shape = productShape(shapeA, shapeB, options.transpose, (operands) => `--transpose ${operands}`);

  let add: Stack | undefined;
  if (options.add !== undefined) {
    const plain = { in: undefined, codes: undefined, column: undefined, tensor: undefined };
    const addend = await loadStack(options.add, readOptions({ ...options, ...plain }));
    const isColumn = addend.isVector && shape[1] === 1;
    add = isColumn ? { batch: [], shape: [addend.shape[1], 1], rows: transposed(addend.rows, 1, 1) } : addend;
  }
  const turnA = standsUp || options.transpose?.includes('a');
  const turnB = (options.transpose?.includes('b') ?? false) !== b.isVector;
  const transpose = turnA ? (turnB ? 'ab' : 'a') : turnB ? 'b' : undefined;
  // Text counts as fp64, also where its integers needed a wider format.
  const isText = operands.some(({ stored }, i) => !stored.format && roundings[i].to === undefined);
  const { add: _file, ...rest } = options;
  const job = stackedJobOf(a, b, add, {
    ...rest,
    out: options.out ?? (isText ? 'fp64' : undefined),
    transpose,
  });
  const batch = job.batches?.whole ?? [];
  const kept = shape.filter((_, axis) => !job.batches || !operands[axis].isVector || shape[axis] !== 1);
  return {
    job,
    unrounded: () => stackedJobOf(a.original, b.original, add, { transpose }),
    shape: [...batch, ...kept],
    wholeShape: [...batch, ...shape],
  };
}

/** The figures at the top are those of accumulation, as the ulps are. */
function likeAsJson({ step: _step, terms: _terms, ...run }: GpuRun, errors: GpuErrors): object {
  const [quantisation, accumulation, total] = [errors.quantisation, errors.accumulation, errors.total].map(
    figuresAsJson,
  );
  return { ...run, ...errors, ...accumulation, quantisation, accumulation, total };
}

function describe({ gpu, instruction, inputs, measured, steps }: GpuRun, errors: GpuErrors): string[] {
  const { correct, worstUlp, meanUlp, strayNans } = errors;
  const sources = ['quantisation', 'accumulation', 'total'] as const;
  const basis = measured
    ? 'matches results measured on this GPU'
    : 'follows a published model, unchecked here';
  // Rounded down, so that 100% means all.
  const percent = Math.floor(correct * 10_000) / 100;
  return [
    `like ${gpu} ${instruction} on ${[...new Set(inputs)].join(' and ')} (${basis})`,
    ...steps,
    `${percent}% of entries are correctly rounded; the error is ${Number(meanUlp.toPrecision(3))} ulp on average and ${worstUlp} at worst`,
    ...(strayNans > 0 ? [`NaN in only one of the two results: ${strayNans} of the entries`] : []),
    figuresTable(
      'error of',
      sources.map((source) => [source, errors[source]]),
    ),
  ];
}
