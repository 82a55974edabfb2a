import { basename } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { MOST_LANES } from '../../generator/kit/definition/lanes.js';
import type { Tensor } from '../../io/load.js';
import { encodePart } from '../../io/part-file.js';
import type { Shard } from '../../io/shards.js';
import { checkWritable, writeWhole } from '../../io/write-whole.js';
import { blockFormat } from '../../numbers/formats/block.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { scalarFormat } from '../../numbers/formats/names.js';
import { explore, exploreShard } from '../../tools/explore/explore.js';
import type { Question } from '../../tools/explore/survey.js';
import { deliverExploration, explorationProgress } from '../exploration-result.js';
import { refuseIdleCodes } from '../input-options.js';
import { addOperandOptions, loadersOf, type OperandOptions, vectorsOf } from '../operand-vectors.js';
import { listOf, nonNegativeNumber, shard, wholeNumber } from '../option-parsers.js';
import { addExamples, type JsonOption, note, refuseSharedOutput } from '../output.js';
import { clearProgress, showStatus } from '../progress.js';
import { unitNamed } from '../unit-argument.js';

interface Options extends JsonOption, OperandOptions, Pick<Question, 'maxUlp' | 'lanes'> {
  readonly in?: readonly string[];
  readonly out?: string;
  readonly units?: readonly string[];
  readonly synth: number;
  readonly output?: string;
  readonly shard?: Shard;
  readonly partial?: string;
}

export function define(command: Command): void {
  command
    .argument('<A>', 'FILE or FILE:NAME; alone, each of its rows is a sum')
    .argument('[B]', 'each row of A times each column of B is a dot product')
    .option('--in <formats>', "input formats to try (default: the files' own)", listOf(String))
    .option('--out <format>', "the result's format (default: fp32, or fp64 for fp64 inputs)")
    .option('--max-ulp <X>', 'the worst error to accept, in steps of the output format', nonNegativeNumber, 0)
    .option('--lanes <N>', 'the throughput to compare at, in terms per cycle', wholeNumber(1, MOST_LANES), 1)
    .option(
      '--units <names>',
      'only these units, or modules of your own (default: all that fit)',
      listOf(String),
    )
    .option(
      '--synth <N>',
      'about how many designs to give to Yosys; the rest are estimated',
      wholeNumber(),
      8,
    )
    .option('-o, --output <file>', 'write a report as one HTML file')
    .option('--shard <K/N>', 'do part K of N, for merge', shard)
    .option('--partial <file>', 'where --shard saves its part (default: standard output)');
  addOperandOptions(command).action(run);
  addExamples(
    command,
    'explore inputs.npy model.safetensors:fc1.weight --transpose b --in e4m3 --max-ulp 1 -o report.html',
    'explore readings.csv:level --in fp16,bf16 --out fp32',
  );
}

async function run(a: string, b: string | undefined, options: Options): Promise<void> {
  const { shard, partial, output } = options;
  if (partial !== undefined && !shard)
    throw new InputError('--partial saves one part, so it needs --shard K/N');
  if (shard && output !== undefined && (partial !== undefined || /\.html?$/i.test(output)))
    throw new InputError('a part has no report: save it with --partial, and give -o to merge');
  if (!shard) refuseSharedOutput(options, output);
  const destination = partial ?? output;
  if (destination !== undefined) checkWritable(destination);
  const question = await questionOf(b === undefined ? [a] : [a, b], options);
  showStatus('studying the data');
  if (!shard) return deliverExploration(await explore(question, explorationProgress()), options);

  const { job, content } = exploreShard(question, shard, explorationProgress());
  const part = encodePart({ shard, job: { command: 'explore', ...job }, content });
  clearProgress();
  await writeWhole(destination ?? '-', part);
  if (destination === undefined || destination === '-') return;
  note(`wrote part ${shard.index}/${shard.count} to ${destination}`);
  if (options.json) await writeWhole('-', part);
}

function inputFormat(name: string): ScalarFormat {
  const block = blockFormat(name);
  if (!block) return scalarFormat(name);
  throw new InputError(
    `explore takes no block formats; "matmul --in ${block.name}" shows what ${block.name} does to your data, and the unit mx-dot multiplies MX blocks`,
  );
}

async function questionOf(operands: readonly string[], options: Options): Promise<Question> {
  const { maxUlp, lanes, synth, transpose } = options;
  const units = options.units && (await Promise.all(options.units.map(unitNamed)));
  const asked = options.in?.map(inputFormat);
  const askedOutput = options.out === undefined ? undefined : scalarFormat(options.out);
  const loaders = await loadersOf(operands, options);
  const load = async (format?: ScalarFormat, how?: OperandOptions): Promise<Tensor[]> => {
    const tensors: Tensor[] = [];
    for (const loader of loaders) tensors.push(await loader(format?.name, how));
    return tensors;
  };
  const stored = await load();
  refuseIdleCodes(
    stored.map(({ format }, i) => ({ name: operands[i], format: scalarFormat(format) })),
    options,
  );
  const original = vectorsOf(stored, transpose);
  const finest = original.map(({ format }) => format).reduce((x, y) => (y.precision > x.precision ? y : x));
  const formats = [...new Set(asked ?? [finest])];
  const rounded = [];
  for (const format of formats) {
    const isStoredSo = original.every((source) => source.format === format);
    const how = asked ? {} : { values: true };
    rounded.push(isStoredSo ? original : vectorsOf(await load(format, how), transpose));
  }
  const output = askedOutput ?? scalarFormat(formats.some(({ width }) => width > 32) ? 'fp64' : 'fp32');
  const names = operands.map((operand) => (operand === '-' ? 'standard input' : basename(operand)));
  return { names, original, rounded, output, maxUlp, lanes, units, synthesized: synth };
}
