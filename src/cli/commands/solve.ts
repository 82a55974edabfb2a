import { totalmem } from 'node:os';
import { basename } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { loadSparseMatrix, loadTensor } from '../../io/load.js';
import { extensionOf } from '../../io/operand.js';
import { saveColumn } from '../../io/sparse/column-writer.js';
import { checkWritable, writeWhole } from '../../io/write-whole.js';
import type { Finite } from '../../numbers/formats/exact-value.js';
import { Arithmetic } from '../../numbers/precision/arithmetic.js';
import { codec } from '../../numbers/precision/memory/names.js';
import { log10, MOST_BITS } from '../../numbers/precision/operations.js';
import {
  DEFAULT_PRECISION,
  DEFAULT_TOLERANCE,
  SOLVE_OPTIONS,
  type SolveOptions,
  solve,
} from '../../numbers/precision/solvers/solve.js';
import { checkMemory, METHOD_NAMES, suitableMethod } from '../../numbers/precision/solvers/suitability.js';
import { toExactText } from '../../numbers/precision/text.js';
import type { Vector } from '../../numbers/precision/vectors.js';
import { textTable } from '../../tools/report/table.js';
import { Status } from '../failure.js';
import {
  addFileOptions,
  addPickOptions,
  type InputOptions,
  readOptions,
  refuseTwoPicks,
  refuseTwoStandardInputs,
} from '../input-options.js';
import { listOf, nonNegativeNumber, oneOf, wholeNumber } from '../option-parsers.js';
import { addExamples, type JsonOption, note, printResult, refuseSharedOutput } from '../output.js';
import { progressBar } from '../progress.js';
import { failures, HEADINGS, type Run, residualText, tableRow } from '../solve-summary.js';

interface Options
  extends JsonOption,
    InputOptions,
    Pick<SolveOptions, 'method' | 'maxIterations' | 'exactDot' | 'stop'> {
  readonly rhs?: string;
  readonly precision: readonly number[];
  readonly tol: string;
  readonly store?: string;
  readonly output?: string;
  readonly report?: string;
}

const OTHER_KINDS = ['npy', 'npz', 'safetensors', 'csv', 'tsv', 'html'];

const fp64 = new Arithmetic(53);

export function define(command: Command): void {
  command
    .argument('<A>', 'a square matrix: Matrix Market, or any file that matmul reads')
    .option('--rhs <file>', 'the right-hand side (default: ones)')
    .option(
      '--method <name>',
      `${METHOD_NAMES.join(', ')} (default: to suit the matrix)`,
      oneOf(METHOD_NAMES),
    )
    .option(
      '--precision <bits>',
      'significant bits, for one run each; 53 is fp64',
      listOf(wholeNumber(2, MOST_BITS)),
      [DEFAULT_PRECISION],
    )
    .option('--tol <X>', 'the true relative residual to reach', toleranceText, DEFAULT_TOLERANCE)
    .option(
      '--max-iterations <N>',
      'when to give up (default: 20 times the order, at least 10000)',
      wholeNumber(),
    )
    .option('--exact-dot', 'round each dot product, matrix row and update once; also faster')
    .option('--store <format>', 'round vectors to a memory format, such as bmf-e3f7b16 or ieee-e11m116')
    .option(
      '--stop <residual>',
      "true (default), or recurrence for the method's own",
      oneOf(['true', 'recurrence']),
    )
    .option('-o, --output <file>', "write the last run's solution as a Matrix Market array, with every digit")
    .option('--report <file>', 'write the convergence curves as one HTML file');
  addFileOptions(addPickOptions(command)).action(run);
  addExamples(
    command,
    'solve A.mtx --precision 53,128,256,512 --report convergence.html',
    'solve A.mtx --rhs b.csv --method gauss --precision 512 --tol 1e-100 -o x.mtx',
  );
}

/** Stays text, since a tolerance may be too small for a number. */
function toleranceText(text: string): string {
  nonNegativeNumber(text);
  return text;
}

async function run(path: string, options: Options): Promise<void> {
  const { output, report, store, exactDot, tol } = options;
  checkDestinations(options);
  refuseTwoPicks(path, options);
  refuseTwoStandardInputs([path, options.rhs]);
  if (store !== undefined) codec(store);
  const matrix = await loadSparseMatrix(path, readOptions(options));
  const rhs = options.rhs === undefined ? undefined : await loadRightHandSide(options.rhs, options);
  const mostBits = Math.max(...options.precision);
  const method = suitableMethod(matrix, mostBits, options.method);
  checkMemory(matrix, mostBits, method, Math.min(totalmem(), process.constrainedMemory() || totalmem()));
  const [order] = matrix.shape;

  const runs: Run[] = [];
  let x: Vector | undefined;
  for (const precision of options.precision) {
    x = undefined;
    const onProgress = progress(`${method} at ${precision} bits`, order);
    const { x: reached, ...result } = solve(
      matrix,
      SOLVE_OPTIONS.pick({ ...options, method, rhs, precision, onProgress }),
    );
    x = reached;
    runs.push(result);
  }

  const job = [
    `${method} on ${path === '-' ? 'standard input' : basename(path)} (order ${order}, ${matrix.values.length} ${matrix.values.length === 1 ? 'entry' : 'entries'})`,
    `to a residual of ${tol}`,
    ...(exactDot ? ['with exact dot products'] : []),
    ...(store === undefined ? [] : [`with vectors stored as ${codec(store).name}`]),
  ].join(', ');
  const text = `${job}\n\n${textTable(HEADINGS, runs.map(tableRow))}\n`;
  if (runs.some(({ converged }) => !converged)) process.exitCode = Status.checkFailed;
  if (output === '-' || report === '-') process.stderr.write(text);
  else printResult(options, { method, order, entries: matrix.values.length, runs: runs.map(jsonOf) }, text);
  for (const failure of failures(runs)) note(failure);
  if (output !== undefined) await saveColumn(output, order, (i) => toExactText(x?.get(i) as Finite));
  if (report !== undefined) {
    const { solvePage } = await import('../solve-page.js');
    await writeWhole(report, solvePage({ job: `${job}.`, runs, log10Tolerance: log10(fp64.from(tol)) }));
  }
}

function checkDestinations({ output, report, json }: Options): void {
  const destinations = [output, report].filter((path) => path !== undefined);
  refuseSharedOutput({ json }, ...destinations);
  if (output !== undefined && OTHER_KINDS.includes(extensionOf(output)))
    throw new InputError(`cannot write ${output}: the solution is a Matrix Market array, so name it .mtx`);
  for (const path of destinations) checkWritable(path);
}

async function loadRightHandSide(path: string, options: InputOptions): Promise<Float64Array> {
  const reading = readOptions({ ...options, column: undefined, tensor: undefined });
  const { data, shape } = await loadTensor(path, { ...reading, in: 'fp64', refuseGaps: true });
  if (shape.filter((size) => size > 1).length <= 1) return data as Float64Array;
  throw new InputError(`the right-hand side ${path} is ${shape.join('×')}; it must be one row or column`);
}

function progress(label: string, order: number): SolveOptions['onProgress'] {
  let reached = '';
  const draw = progressBar(label, (amount) => `${amount}${reached}`);
  return (iterations, log10Residual) => {
    reached = log10Residual === undefined ? '' : ` iterations, residual 1e${Math.ceil(log10Residual)}`;
    draw(iterations, log10Residual === undefined ? order : undefined);
  };
}

function jsonOf(run: Run): object {
  const { precision, iterations, converged, seconds, failure } = run;
  const residual = Math.min(fp64.toNumber(run.residual), Number.MAX_VALUE);
  return { precision, iterations, converged, residual, residualText: residualText(run), seconds, failure };
}
