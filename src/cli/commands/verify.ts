import type { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { openFolder } from '../../catalogue.js';
import { type ProveOptions, proveStored, USUAL_TIMEOUT } from '../../generator/flow/prove/prove.js';
import type { Stored } from '../../generator/flow/stored.js';
import {
  MOST_CASES,
  SIMULATORS,
  type VerifyOptions,
  verifyStored,
} from '../../generator/flow/verify/verify.js';
import type { Values } from '../../generator/kit/definition/unit.js';
import { readSource } from '../../io/small-text.js';
import { Status } from '../failure.js';
import { addOperandOptions, type OperandOptions } from '../operand-vectors.js';
import { nonNegativeNumber, oneOf, wholeNumber } from '../option-parsers.js';
import { addExamples, type JsonOption, note, printResult } from '../output.js';
import { progressBar, whileWaiting } from '../progress.js';
import { unitNamed } from '../unit-argument.js';
import { rowsForUnit } from '../verify-data.js';

interface Options
  extends JsonOption,
    Pick<VerifyOptions, 'sim' | 'cases' | 'seed'>,
    OperandOptions,
    ProveOptions {
  readonly program?: readonly string[];
  readonly unit?: string;
  readonly prove?: boolean;
  readonly data?: readonly string[];
}

const DATA_OPTIONS = [
  'transpose',
  'column',
  'tensor',
  'codes',
  'values',
  'header',
  'delimiter',
  'decimal',
  'totals',
];

export function define(command: Command): void {
  command
    .argument('<DIR>', 'a folder that gen wrote')
    .option(
      '--sim <NAME>',
      `${SIMULATORS.join(', ')}; all but the first run the folder's source (default: builtin, or ghdl for VHDL)`,
      oneOf(SIMULATORS),
    )
    .option('--cases <N>', 'how many cases to run, directed and random', wholeNumber(1, MOST_CASES))
    .option('--seed <N>', 'chooses the random cases', wholeNumber(), 1)
    .option('--data <files...>', 'replay your own tensors, as explore reads them, instead')
    .option('--program <files...>', 'replay your own programs into a coprocessor, instead of the examples')
    .option('--unit <MODULE>', 'the module of a unit of your own; its code is run')
    .option('--prove', 'prove the Verilog right for all inputs, with Yosys and ABC')
    .option(
      '--timeout <SECONDS>',
      `give up a proof after this long (default: ${USUAL_TIMEOUT})`,
      nonNegativeNumber,
    );
  addOperandOptions(command).action(run);
  addExamples(
    command,
    'verify dot --sim icarus --cases 5000',
    'verify dot --data inputs.npy weights.npy --transpose b',
    'verify adder --prove --timeout 60',
  );
}

async function run(folder: string, options: Options, command: Command): Promise<void> {
  const isGiven = (name: string): boolean => command.getOptionValueSource(name) === 'cli';
  const unread = options.data ? undefined : DATA_OPTIONS.find(isGiven);
  if (unread) throw new InputError(`--${unread} says how to read --data, which is not given`);
  if (options.prove) {
    const idle = ['sim', 'cases', 'seed', 'data', 'program'].find(isGiven);
    if (idle) throw new InputError(`--prove covers every input and simulates nothing; drop --${idle}`);
    return runProof(folder, options);
  }
  if (options.timeout !== undefined) throw new InputError('--timeout limits a proof; add --prove');
  const stored = await open(folder, options);
  const progress = progressBar('cases');
  const data = options.data && (await rowsForUnit(stored.settled, options.data, options));
  const programs = options.program && (await Promise.all(options.program.map(readSource)));
  const { sim, cases: count, seed } = options;
  const verdict = await whileWaiting(
    () => (options.sim ? `simulating in ${options.sim}` : 'simulating'),
    () =>
      verifyStored(
        stored,
        { sim, cases: count, seed, data, onCase: (done) => progress(done, count) },
        programs,
      ),
  );
  const { cases, failures, simulator, problems, cModel } = verdict;
  if (cModel && cModel !== 'checked' && failures === 0) note(`the C model was not checked: ${cModel}`);
  if (failures > 0) process.exitCode = Status.checkFailed;
  const headline =
    failures === 0
      ? `PASS: ${cases} ${cases === 1 ? 'case agrees' : 'cases agree'} with the model (${simulator}${cModel === 'checked' ? ', and the C model' : ''})`
      : `FAIL${cases > 0 ? `: ${failures} of ${cases} cases` : ''} (${simulator})`;
  printResult(options, verdict, [headline, ...problems.map((problem) => `  ${problem}`)].join('\n'));
}

async function open(folder: string, { unit }: Options): Promise<Stored> {
  return openFolder(folder, unit === undefined ? undefined : await unitNamed(unit));
}

async function runProof(folder: string, options: Options): Promise<void> {
  const stored = await open(folder, options);
  const proof = await whileWaiting(
    () => 'proving',
    () => proveStored(stored, { timeout: options.timeout }),
  );
  const { outcome, solver, seconds, counterexample, problems } = proof;
  if (outcome !== 'proved') process.exitCode = Status.checkFailed;
  const headline = {
    proved: `PASS: proved for all inputs in ${seconds} s (${solver})`,
    refuted: `FAIL: a counterexample (${solver})`,
    undecided: `FAIL: not decided after ${seconds} s (${solver}); raise --timeout, or prove a smaller format`,
  }[outcome];
  const inHex = (values: Values): object =>
    Object.fromEntries(Object.entries(values).map(([port, bits]) => [port, `0x${bits.toString(16)}`]));
  const result = {
    cases: 0,
    failures: outcome === 'proved' ? 0 : 1,
    simulator: solver,
    ...proof,
    counterexample: counterexample && {
      operands: inHex(counterexample.operands),
      wanted: inHex(counterexample.wanted),
      got: inHex(counterexample.got),
    },
  };
  printResult(options, result, [headline, ...problems.map((problem) => `  ${problem}`)].join('\n'));
}
