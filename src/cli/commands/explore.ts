import type { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { MOST_LANES } from '../../generator/kit/definition/lanes.js';
import { TARGET_NAMES } from '../../generator/targets/index.js';
import { encodePart } from '../../io/part-file.js';
import type { Shard } from '../../io/shards.js';
import { checkWritable, writeWhole } from '../../io/write-whole.js';
import { emit } from '../../tools/explore/emit.js';
import { explore, exploreShard } from '../../tools/explore/explore.js';
import type { Question } from '../../tools/explore/survey.js';
import { type QuestionOptions, questionOf, tileShape, weights } from '../exploration-question.js';
import { deliverExploration, explorationProgress } from '../exploration-result.js';
import { Status } from '../failure.js';
import { addOperandOptions } from '../operand-vectors.js';
import { listOf, nonNegativeNumber, oneOf, shard, wholeNumber } from '../option-parsers.js';
import { addExamples, type JsonOption, note, refuseSharedOutput } from '../output.js';
import { clearProgress, showStatus } from '../progress.js';

interface Options extends JsonOption, QuestionOptions {
  readonly output?: string;
  readonly emit?: string;
  readonly shard?: Shard;
  readonly partial?: string;
}

export function define(command: Command): void {
  command
    .argument('<A>', 'FILE or FILE:NAME; alone, each of its rows is a sum')
    .argument('[B]', 'each row of A times each column of B is a dot product')
    .option('--in <formats>', "input formats to try (default: the files' own)", listOf(String))
    .option('--out <format>', "the result's format (default: fp32, or fp64 for fp64 inputs)")
    .option('--in-b <format>', 'the format of B, if it differs')
    .option(
      '--scale <kind>',
      'scale before rounding: tensor, or channel for each row of A and column of B',
      oneOf(['tensor', 'channel']),
    )
    .option(
      '--max-ulp <X>',
      'the worst error to accept, in steps of the output format (default: 0, without another goal)',
      nonNegativeNumber,
    )
    .option(
      '--min-sqnr <DB>',
      'the least ratio of signal to noise, against the unquantised data',
      nonNegativeNumber,
    )
    .option(
      '--max-loss <DB>',
      'how far that ratio may fall below what quantisation alone gives',
      nonNegativeNumber,
    )
    .option('--mhz <F>', 'the clock that every design must meet', nonNegativeNumber)
    .option('--target <T>', `the chip: ${TARGET_NAMES.join(', ')} (default: xc7)`, oneOf(TARGET_NAMES))
    .option('--lanes <N>', 'the throughput, in terms per cycle', wholeNumber(1, MOST_LANES), 1)
    .option('--tile <RxC>', 'price arrays of R × C accumulators instead', tileShape)
    .option('--headroom <bits>', "free bits above the data's largest sum in a window", wholeNumber(0, 64), 1)
    .option('--weights <list>', 'what parts are worth in LUTs (default: ff=0.5,dsp=100,ram=288)', weights)
    .option('--emit <DIR>', 'generate the recommended unit, and verify it on the data')
    .option(
      '--units <names>',
      'only these units, or modules of your own (default: all that fit)',
      listOf(String),
    )
    .option(
      '--synth <N>',
      'about how many designs to give to Yosys; the rest are estimated (default: 8, or 1 for a clock)',
      wholeNumber(),
    )
    .option('-o, --output <file>', 'write a report as one HTML file')
    .option('--shard <K/N>', 'do part K of N, for merge', shard)
    .option('--partial <file>', 'where --shard saves its part (default: standard output)');
  addOperandOptions(command).action(run);
  addExamples(
    command,
    'explore inputs.npy model.safetensors:fc1.weight --transpose b --in e4m3 --mhz 250 --lanes 8 --max-loss 0.1 --emit unit -o report.html',
    'explore readings.csv:level --in fp16,bf16 --out fp32',
  );
}

async function run(a: string, b: string | undefined, options: Options): Promise<void> {
  const { shard, partial, output } = options;
  if (partial !== undefined && !shard)
    throw new InputError('--partial saves one part, so it needs --shard K/N');
  if (shard && output !== undefined && (partial !== undefined || /\.html?$/i.test(output)))
    throw new InputError('a part has no report: save it with --partial, and give -o to merge');
  if (shard && options.emit !== undefined)
    throw new InputError('a part recommends nothing; run gen on what merge recommends');
  if (!shard) refuseSharedOutput(options, output);
  const destination = partial ?? output;
  if (destination !== undefined) checkWritable(destination);
  const question = await questionOf(b === undefined ? [a] : [a, b], options);
  showStatus('studying the data');
  if (!shard) return answer(question, options);

  const { job, content } = exploreShard(question, shard, explorationProgress());
  const part = encodePart({ shard, job: { command: 'explore', ...job }, content });
  clearProgress();
  await writeWhole(destination ?? '-', part);
  if (destination === undefined || destination === '-') return;
  note(`wrote part ${shard.index}/${shard.count} to ${destination}`);
  if (options.json) await writeWhole('-', part);
}

async function answer(question: Question, options: Options): Promise<void> {
  const exploration = await explore(question, explorationProgress());
  await deliverExploration(exploration, options);
  if (options.emit === undefined) return;
  if (!exploration.recommended) {
    process.exitCode = Status.checkFailed;
    return note(`no design meets the goal, so nothing was written to ${options.emit}`);
  }
  showStatus('generating and verifying');
  const { cases, failures, problems } = await emit(exploration.recommended, question, options.emit);
  if (failures > 0) process.exitCode = Status.checkFailed;
  note(
    failures > 0
      ? `the unit in ${options.emit} fails on the data: ${problems[0]}`
      : `wrote the unit to ${options.emit}, and verified it on ${cases} of the data's results`,
  );
}
