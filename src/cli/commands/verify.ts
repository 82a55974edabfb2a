import type { Command } from 'commander';
import { MOST_CASES, SIMULATORS, type VerifyOptions, verify } from '../../flow/verify/verify.js';
import { Status } from '../failure.js';
import { addOperandOptions, type OperandOptions } from '../operand-vectors.js';
import { oneOf, wholeNumber } from '../option-parsers.js';
import { addExamples, type JsonOption, printResult } from '../output.js';
import { progressBar } from '../progress.js';
import { rowsForUnit } from '../verify-data.js';

interface Options extends JsonOption, Pick<VerifyOptions, 'sim' | 'cases' | 'seed'>, OperandOptions {
  readonly data?: readonly string[];
}

export function define(command: Command): void {
  command
    .argument('<DIR>', 'a folder that gen wrote')
    .option(
      '--sim <NAME>',
      `${SIMULATORS.join(', ')}; the last two run the folder's Verilog`,
      oneOf(SIMULATORS),
      'builtin',
    )
    .option('--cases <N>', 'how many cases to run, directed and random', wholeNumber(1, MOST_CASES))
    .option('--seed <N>', 'chooses the random cases', wholeNumber(), 1)
    .option('--data <files...>', 'replay your own tensors, as explore reads them, instead');
  addOperandOptions(command).action(run);
  addExamples(
    command,
    'verify dot --sim icarus --cases 5000',
    'verify dot --data inputs.npy weights.npy --transpose b',
  );
}

async function run(folder: string, options: Options): Promise<void> {
  const progress = progressBar('cases');
  const data = options.data && (await rowsForUnit(folder, options.data, options));
  const verdict = await verify(folder, { ...options, data, onCase: (done) => progress(done, options.cases) });
  const { cases, failures, simulator, problems } = verdict;
  if (failures > 0) process.exitCode = Status.checkFailed;
  const headline =
    failures === 0
      ? `PASS: ${cases} ${cases === 1 ? 'case agrees' : 'cases agree'} with the model (${simulator})`
      : `FAIL${cases > 0 ? `: ${failures} of ${cases} cases` : ''} (${simulator})`;
  printResult(options, verdict, [headline, ...problems.map((problem) => `  ${problem}`)].join('\n'));
}
