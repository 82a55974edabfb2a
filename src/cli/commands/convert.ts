import type { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { asBlocks } from '../../io/blocks.js';
import { collect } from '../../io/load.js';
import { openRounded, Rounder, readingFor } from '../../io/rounding.js';
import {
  checkBlockDestination,
  checkDestination,
  saveBlocks,
  saveStream,
  saveTensor,
} from '../../io/save.js';
import { elementCount, type Source } from '../../io/source.js';
import { counted } from '../../io/wording.js';
import { checkWritable } from '../../io/write-whole.js';
import { type BlockFormat, blockFormat } from '../../numbers/formats/block.js';
import { scalarFormat } from '../../numbers/formats/names.js';
import { Random } from '../../numbers/formats/random.js';
import { ROUNDING_MODES, type Rounding, type RoundingMode } from '../../numbers/formats/rounding.js';
import {
  addFileOptions,
  addPickOptions,
  type InputOptions,
  readOptions,
  refuseIdleCodes,
  refuseTwoPicks,
} from '../input-options.js';
import { oneOf, wholeNumber } from '../option-parsers.js';
import { addExamples, type JsonOption, printResult, refuseSharedOutput } from '../output.js';

interface ConvertOptions extends InputOptions, JsonOption {
  readonly out: string;
  readonly output: string;
  readonly round?: RoundingMode | 'stochastic';
  readonly seed?: number;
  readonly saturate?: boolean;
}

const MODES = [...ROUNDING_MODES, 'stochastic'];

export function define(command: Command): void {
  command
    .argument('<file>', 'a file, as for sum; all numeric columns of a table are converted')
    .requiredOption('--out <format>', 'the format to round to, or a block format such as mxfp4 or nvfp4')
    .requiredOption('-o, --output <file>', '.npy, .safetensors, .csv, .tsv or .txt, or - for standard output')
    .option('--round <mode>', `${MODES.join(', ')} (default: rne)`, oneOf(MODES))
    .option('--seed <n>', 'the seed of stochastic rounding (default: 0)', wholeNumber())
    .option('--saturate', 'give the largest value where an input is beyond the format')
    .option(
      '--in <format>',
      'round each input to this format first (default: round once, straight to --out)',
    );
  addFileOptions(addPickOptions(command)).action(convert);
  addExamples(
    command,
    'convert model.safetensors:fc1.weight --out e4m3 --saturate -o weights.safetensors',
    'convert model.safetensors:fc1.weight --out mxfp4 -o weights.safetensors',
    'convert x.csv --out bf16 --round stochastic --seed 7 -o x.npy',
  );
}

/** What a conversion wrote. */
interface Written {
  readonly format: string;
  readonly shape: readonly number[];
  readonly outOfRange?: number;
}

async function convert(file: string, options: ConvertOptions): Promise<void> {
  const { output } = options;
  refuseSharedOutput(options, output);
  checkWritable(output);
  refuseTwoPicks(file, options);
  const block = blockFormat(options.out);
  const written = await (block ? toBlocks(file, block, options) : toScalars(file, options));
  const count = elementCount(written.shape);
  const summary = `wrote ${counted(count, `${written.format} value`)} to ${output}`;
  printResult(options, { file: output, ...written, count }, output === '-' ? '' : summary);
}

async function toScalars(file: string, options: ConvertOptions): Promise<Written> {
  const { output, saturate } = options;
  const format = scalarFormat(options.out);
  const rounding = roundingOf(options);
  checkDestination(output, format);
  const reading = readOptions(options);
  const source = await openRounded(
    file,
    { ...reading, rectangular: true },
    readingFor(format, rounding, saturate),
  );
  refuseIdleCodes([source], options);
  const rounder = new Rounder(source.name, format, rounding, saturate);
  const shape = await write(output, source, rounder);
  rounder.report(reading);
  return { format: format.name, shape, outOfRange: rounder.outOfRange };
}

async function toBlocks(file: string, format: BlockFormat, options: ConvertOptions): Promise<Written> {
  const rounding = roundingOf(options);
  checkBlockDestination(options.output);
  const reading = readOptions(options);
  const source = await openRounded(file, { ...reading, rectangular: true });
  refuseIdleCodes([source], options);
  const { shape, blocks, tensor = 'tensor' } = await asBlocks(source, format, reading, rounding);
  await saveBlocks(options.output, tensor, shape, blocks);
  return { format: format.name, shape };
}

function roundingOf({ round = 'rne', seed }: ConvertOptions): Rounding {
  if (round === 'stochastic') return new Random(seed ?? 0);
  if (seed !== undefined) throw new InputError('--seed only applies to --round stochastic');
  return round;
}

/** Streams where the shape is known from the start, and returns the shape. */
async function write(path: string, source: Source, rounder: Rounder): Promise<readonly number[]> {
  const { shape, tensor: name = 'tensor' } = source;
  if (!shape) {
    const tensor = await collect(source, rounder);
    await saveTensor(path, tensor, { name });
    return tensor.shape;
  }
  async function* pieces() {
    for await (const { values } of source.inOrder()) yield rounder.roundBatch(values);
  }
  await saveStream(path, { name, shape, format: rounder.format, pieces: pieces() });
  return shape;
}
