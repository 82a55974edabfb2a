import type { Command } from 'commander';
import { InputError, quote } from '../../base/errors.js';
import { findGroup } from '../../io/binary/tensor-groups.js';
import { copyOf, isEncodedAs } from '../../io/checkpoint-conversion.js';
import { convertSource, type Encoding } from '../../io/conversion.js';
import { type OpenFile, openFile } from '../../io/open.js';
import { extensionOf } from '../../io/operand.js';
import { isPattern } from '../../io/patterns.js';
import { openRounded, readingFor } from '../../io/rounding.js';
import { checkDestination, checkScaledDestination, saveParts, saveStream } from '../../io/save.js';
import { elementCount, type Source } from '../../io/source.js';
import { counted, listed } from '../../io/wording.js';
import { checkWritable } from '../../io/write-whole.js';
import { ErrorMeter } from '../../numbers/exact/error-meter.js';
import { FP64 } from '../../numbers/formats/names.js';
import { ROUNDING_MODES } from '../../numbers/formats/rounding.js';
import { SCALINGS } from '../../numbers/formats/scaled.js';
import { convertCheckpoint } from '../convert-checkpoint.js';
import { type EncodingOptions, encodingOf } from '../encoding.js';
import { figuresAsJson, figuresAsText, measure } from '../error-figures.js';
import {
  addFileOptions,
  type InputOptions,
  readOptions,
  refuseIdleCodes,
  refuseTwoPicks,
} from '../input-options.js';
import { oneOf, repeated, wholeNumber } from '../option-parsers.js';
import { addExamples, holdNote, type JsonOption, printResult, refuseSharedOutput } from '../output.js';
import { valuesBar } from '../progress.js';

interface ConvertOptions extends InputOptions, EncodingOptions, JsonOption {
  readonly output: string;
}

const MODES = [...ROUNDING_MODES, 'stochastic'];

export function define(command: Command): void {
  command
    .argument('<file>', 'a file, as for sum; a whole checkpoint, or all numeric columns of a table')
    .requiredOption('--out <format>', 'the format to round to, or a block format such as mxfp4 or nvfp4')
    .requiredOption('-o, --output <file>', '.npy, .safetensors, .csv, .tsv or .txt, or - for standard output')
    .option('--scale <what>', `keep an fp32 scale for each ${SCALINGS}`)
    .option('--round <mode>', `${MODES.join(', ')} (default: rne)`, oneOf(MODES))
    .option('--seed <n>', 'the seed of stochastic rounding (default: 0)', wholeNumber())
    .option('--saturate', 'give the largest value where an input is beyond the format')
    .option('--in <format>', 'round each input to this format first (default: round once, straight to --out)')
    .option('--column <name>', 'a column of a table, by name or 1-based position', repeated)
    .option(
      '--tensor <name>',
      'one tensor alone; with * or ?, or given twice, the others are copied',
      repeated,
    );
  addFileOptions(command).action(convert);
  addExamples(
    command,
    'convert model.safetensors:fc1.weight --out e4m3 --saturate -o weights.safetensors',
    "convert model.safetensors --tensor '*.mlp.*.weight' --out nvfp4 -o small.safetensors",
    'convert model.safetensors.index.json --out int8 --scale channel -o small.safetensors',
    'convert x.csv --out bf16 --round stochastic --seed 7 -o x.npy',
  );
}

async function convert(operand: string, options: ConvertOptions): Promise<void> {
  const { output } = options;
  refuseSharedOutput(options, output);
  checkWritable(output);
  refuseTwoPicks(operand, options);
  const encoding = encodingOf(options);
  if (encoding.block || encoding.scaling) checkScaledDestination(output);
  else checkDestination(output, encoding.format);
  const textReading =
    encoding.block || encoding.scaling
      ? 'nearest'
      : readingFor(encoding.format, encoding.rounding, encoding.saturate);
  const reading = { ...readOptions({ ...options, tensor: undefined }), rectangular: true };
  let showsReading = true;
  const onProgress: typeof reading.onProgress = (...bytes) => showsReading && reading.onProgress?.(...bytes);
  const file = await openFile(operand, { ...reading, onProgress });

  if (file.checkpoint && (await wantsCheckpoint(file, options))) {
    showsReading = false;
    const open = (tensor: string): Promise<Source> =>
      openRounded(file, { ...reading, tensor, onNote: undefined });
    return convertCheckpoint(file.checkpoint, open, encoding, options);
  }
  const source = await openRounded(file, { ...reading, tensor: readOptions(options).tensor }, textReading);
  refuseIdleCodes([source], options);
  showsReading = !source.shape;
  const meter = new ErrorMeter();
  const { shape, outOfRange } = await convertOne(file, source, encoding, meter, options);
  const format = (encoding.block ?? encoding.format).name;
  const count = elementCount(shape);
  const figures = meter.figures();
  printResult(
    options,
    { file: output, format, shape, outOfRange, count, ...figuresAsJson(figures) },
    output === '-'
      ? ''
      : `wrote ${counted(count, `${format} value`)} to ${output}\n${figuresAsText(figures)}`,
  );
}

/** One name, given once, picks that tensor alone. */
async function wantsCheckpoint(file: OpenFile, { tensor, column, output }: ConvertOptions): Promise<boolean> {
  if (file.selection !== undefined || column) return false;
  if (tensor?.length === 1 && (!isPattern(tensor[0]) || file.checkpoint?.has(tensor[0]))) return false;
  const names = (await file.tensors?.()) ?? [];
  if (!tensor && names.length < 2) return false;
  if (extensionOf(output) === 'safetensors') return true;
  throw new InputError(
    `cannot write ${output}: a whole checkpoint needs .safetensors; pick one tensor with --tensor or FILE:NAME: ${listed(names, quote)}`,
  );
}

async function convertOne(
  { checkpoint }: OpenFile,
  source: Source,
  encoding: Encoding,
  meter: ErrorMeter,
  { output }: ConvertOptions,
): Promise<{ shape: readonly number[]; outOfRange?: number }> {
  const keepsScales = extensionOf(output) === 'safetensors';
  const { block, rounding } = encoding;
  // Choosing a block format's scales again could change its values.
  const isDone = block !== undefined && source.quantised?.format === block.name;
  const group =
    isDone && keepsScales && (await (checkpoint && findGroup(checkpoint, source.tensor as string)));
  if (checkpoint && group && isEncodedAs(checkpoint, group, encoding)) {
    const { parts, metadata } = copyOf(group);
    await saveParts(output, parts, metadata);
    return { shape: source.shape as number[] };
  }
  const target = isDone && !keepsScales ? { format: FP64, rounding } : encoding;
  const { values, parts, metadata, outOfRange } = await convertSource(source, target, {
    onNote: holdNote,
    onConverted: (given, rounded) => measure(meter, given, rounded),
    onAdvance: source.shape && valuesBar('converting', elementCount(source.shape)),
  });
  await (keepsScales ? saveParts(output, parts, metadata) : saveStream(output, values));
  return { shape: values.shape, outOfRange: outOfRange?.() };
}
