import { totalmem } from 'node:os';
import { basename } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { Limit } from '../../io/limits.js';
import { loadSparseMatrix } from '../../io/load.js';
import { extensionOf } from '../../io/operand.js';
import type { SparseMatrix } from '../../io/source.js';
import { saveColumns } from '../../io/sparse/column-writer.js';
import { counted } from '../../io/wording.js';
import { checkWritable, writeWhole } from '../../io/write-whole.js';
import type { Finite } from '../../numbers/formats/exact-value.js';
import { codec } from '../../numbers/precision/memory/names.js';
import { log10, MOST_BITS } from '../../numbers/precision/operations.js';
import type { Entry } from '../../numbers/precision/refinement/exact-system.js';
import {
  DEFAULT_DIGITS,
  DEFAULT_PRECISION,
  DEFAULT_TOLERANCE,
  METHOD_NAMES,
  MOST_DIGITS,
  meansRefine,
  SOLVE_OPTIONS,
  type SolveOptions,
  tolerance,
  type WideMethod,
} from '../../numbers/precision/solvers/options.js';
import type { Solution } from '../../numbers/precision/solvers/solution.js';
import { solve } from '../../numbers/precision/solvers/solve.js';
import { checkMemory, suitableMethod } from '../../numbers/precision/solvers/suitability.js';
import { toExactText, toText } from '../../numbers/precision/text.js';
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
import { cautions, failures, HEADINGS, jsonOf, type Run, tableRow } from '../solve-summary.js';

interface Options
  extends JsonOption,
    Omit<InputOptions, 'in'>,
    Pick<SolveOptions, 'method' | 'digits' | 'verify' | 'in' | 'maxIterations' | 'exactDot' | 'stop'> {
  readonly rhs?: string;
  readonly precision?: readonly number[];
  readonly tol?: string;
  readonly store?: string;
  readonly output?: string;
  readonly report?: string;
}

type Answer = Pick<Solution, 'solutions' | 'radii' | 'verified'>;

const OTHER_KINDS = ['npy', 'npz', 'safetensors', 'csv', 'tsv', 'html'];

export function define(command: Command): void {
  command
    .argument(
      '<A>',
      'Matrix Market, or any file that matmul reads; more rows than columns mean least squares',
    )
    .option('--rhs <file>', 'the right-hand side, or one in each column (default: ones)')
    .option(
      '--digits <N>',
      `the significant digits that every component must reach (default: aim for ${DEFAULT_DIGITS})`,
      wholeNumber(1, MOST_DIGITS),
    )
    .option('--verify', 'prove the digits; -o then writes midpoints and radii')
    .option(
      '--in <format>',
      'fp64 (default), or decimal to take text at its exact value',
      oneOf(['fp64', 'decimal']),
    )
    .option(
      '--method <name>',
      `${METHOD_NAMES.join(', ')} (default: refine; with --precision, one to suit the matrix)`,
      oneOf(METHOD_NAMES),
    )
    .option(
      '--precision <bits>',
      `significant bits, for one run each; 53 is fp64 (default: ${DEFAULT_PRECISION}; refine starts at 53)`,
      listOf(wholeNumber(2, MOST_BITS)),
    )
    .option(
      '--tol <X>',
      `the true relative residual to reach (default: ${DEFAULT_TOLERANCE}, unless --digits is given)`,
      toleranceText,
    )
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
    'solve A.mtx --rhs b.csv --digits 30 --verify -o x.mtx',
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
  const { output, report, store, precision: precisions = [undefined] } = options;
  checkDestinations(options);
  refuseTwoPicks(path, options);
  refuseTwoStandardInputs([path, options.rhs]);
  if (store !== undefined) codec(store);
  const asked = { ...options, rhs: undefined, precision: precisions[0] };
  const refines = meansRefine(asked, (name) => (name === 'in' ? '--in decimal' : flagOf(name)));
  const matrix = await loadSparseMatrix(path, readOptions(options));
  const [rows, columns] = matrix.shape;
  const rhs = options.rhs === undefined ? undefined : await loadRightHandSides(options.rhs, rows, options);
  const memory = Math.min(totalmem(), process.constrainedMemory() || totalmem());
  const method = refines ? 'refine' : wideMethod(matrix, options, memory);
  // The matrix and the vectors need room too.
  const settings = { ...asked, method, rhs, maxMemory: Math.floor(memory / 2), onNote: note } as const;

  const runs: Run[] = [];
  let answer: Answer | undefined;
  for (const precision of precisions) {
    answer = undefined;
    const onProgress = progress(precision ? `${method} at ${precision} bits` : method, columns);
    const { x, solutions, radii, ...result } = solve(
      matrix,
      SOLVE_OPTIONS.pick({ ...settings, precision, onProgress }),
    );
    answer = { solutions, radii, verified: result.verified };
    runs.push(result);
  }

  const tol = options.tol ?? (options.digits === undefined ? DEFAULT_TOLERANCE : undefined);
  const job = describeJob(method, path, matrix, { ...options, tol });
  const text = [`${job}\n`, textTable(HEADINGS, runs.map(tableRow)), ...cautions(runs), ''].join('\n');
  if (runs.some(({ converged }) => !converged)) process.exitCode = Status.checkFailed;
  const size = { order: columns, ...(rows > columns && { rows }), entries: matrix.values.length };
  if (output === '-' || report === '-') process.stderr.write(text);
  else printResult(options, { method, ...size, runs: runs.map(jsonOf) }, text);
  for (const failure of failures(runs)) note(failure);
  if (output !== undefined && answer) await saveAnswer(output, answer, options);
  if (report !== undefined) {
    const { solvePage } = await import('../solve-page.js');
    await writeWhole(report, solvePage({ job: `${job}.`, runs, log10Tolerance: log10(tolerance(tol ?? 0)) }));
  }
}

const flagOf = (name: string): string =>
  `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** Refuses before any run starts what the longest could not do. */
function wideMethod(
  matrix: SparseMatrix,
  { method: asked, precision = [DEFAULT_PRECISION] }: Options,
  memory: number,
): WideMethod {
  const mostBits = Math.max(...precision);
  const method = suitableMethod(matrix, mostBits, asked as WideMethod | undefined);
  checkMemory(matrix, mostBits, method, memory);
  return method;
}

function describeJob(
  method: string,
  path: string,
  matrix: SparseMatrix<ArrayLike<unknown>>,
  options: Options,
): string {
  const { tol, digits, exactDot, store } = options;
  const [rows, columns] = matrix.shape;
  const size = rows > columns ? `least squares, ${rows}×${columns}` : `order ${rows}`;
  const { length } = matrix.values;
  return [
    `${method} on ${path === '-' ? 'standard input' : basename(path)} (${size}, ${length} ${length === 1 ? 'entry' : 'entries'})`,
    ...(digits === undefined ? [] : [`to ${counted(digits, 'digit')}`]),
    ...(tol === undefined
      ? []
      : [`to a residual of ${tol}${rows > columns ? ' in the augmented system' : ''}`]),
    ...(exactDot ? ['with exact dot products'] : []),
    ...(store === undefined ? [] : [`with vectors stored as ${codec(store).name}`]),
  ].join(', ');
}

function saveAnswer(
  path: string,
  { solutions, radii, verified }: Answer,
  { verify }: Options,
): Promise<void> {
  const columns = solutions.flatMap((x, side) => {
    const midpoint = (row: number): string => toExactText(x.get(row) as Finite);
    const radius = (row: number): string => (radii ? toText(radii[side].get(row), 3, 'rup') : 'inf');
    return verify ? [midpoint, radius] : [midpoint];
  });
  const warning = verify && !verified ? 'The radii are not proven.' : undefined;
  return saveColumns(path, solutions[0].length, columns, warning);
}

function checkDestinations({ output, report, json }: Options): void {
  const destinations = [output, report].filter((path) => path !== undefined);
  refuseSharedOutput({ json }, ...destinations);
  if (output !== undefined && OTHER_KINDS.includes(extensionOf(output)))
    throw new InputError(`cannot write ${output}: the solution is a Matrix Market array, so name it .mtx`);
  for (const path of destinations) checkWritable(path);
}

/** Each column of the file, or its one row. */
async function loadRightHandSides(path: string, rows: number, options: InputOptions): Promise<Entry[][]> {
  const reading = readOptions({ ...options, column: undefined, tensor: undefined });
  const { shape, rowStart, columnIndex, values } = await loadSparseMatrix(path, {
    ...reading,
    refuseGaps: true,
  });
  const isRow = shape[0] === 1 && rows > 1;
  const [length, count] = isRow ? [shape[1], 1] : shape;
  if (length !== rows || count === 0) {
    const size = count === 1 ? `has ${length} values` : `${path} is ${shape.join('×')}`;
    throw new InputError(`the right-hand side ${size}, and the matrix has ${rows} rows`);
  }
  if (length * count > Limit.elements)
    throw new InputError(`${path} has more than ${Limit.elements} values, the limit for loading it whole`);
  const sides = Array.from({ length: count }, () => new Array<Entry>(length).fill(0));
  for (let row = 0; row < shape[0]; row++) {
    for (let at = rowStart[row]; at < rowStart[row + 1]; at++) {
      if (isRow) sides[0][columnIndex[at]] = values[at];
      else sides[columnIndex[at]][row] = values[at];
    }
  }
  return sides;
}

function progress(label: string, order: number): SolveOptions['onProgress'] {
  let reached = '';
  const draw = progressBar(label, (amount) => `${amount}${reached}`);
  return (iterations, log10Residual) => {
    reached = log10Residual === undefined ? '' : ` iterations, residual 1e${Math.ceil(log10Residual)}`;
    draw(iterations, log10Residual === undefined ? order : undefined);
  };
}
