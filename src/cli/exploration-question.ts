import { basename } from 'node:path';
import { InvalidArgumentError } from 'commander';
import { InputError, quote } from '../base/errors.js';
import type { Tensor } from '../io/load.js';
import { openFile } from '../io/open.js';
import { splitOperand } from '../io/operand.js';
import { isPattern, matchingNames, matchPattern } from '../io/patterns.js';
import { blockFormat } from '../numbers/formats/block.js';
import { FP32, scalarFormat } from '../numbers/formats/names.js';
import { USUAL_WEIGHTS, type Weights } from '../tools/explore/area.js';
import { judgesByRatio } from '../tools/explore/goal.js';
import { inBlocks, scaled } from '../tools/explore/quantised.js';
import type { Layer, Question } from '../tools/explore/survey.js';
import type { VectorSource } from '../tools/explore/vectors.js';
import { refuseIdleCodes } from './input-options.js';
import { loadersOf, type OperandOptions, vectorsOf } from './operand-vectors.js';
import { unitNamed } from './unit-argument.js';

export interface QuestionOptions
  extends OperandOptions,
    Pick<Question, 'minSqnr' | 'maxLoss' | 'mhz' | 'target' | 'lanes' | 'tile' | 'headroom' | 'weights'> {
  readonly in?: readonly string[];
  readonly inB?: string;
  readonly out?: string;
  readonly scale?: 'tensor' | 'channel';
  readonly maxUlp?: number;
  readonly units?: readonly string[];
  readonly synth?: number;
}

export function tileShape(text: string): Question['tile'] {
  const [, rows, columns] = /^([1-9]\d?)[x×]([1-9]\d?)$/i.exec(text) ?? [];
  if (rows) return { rows: Number(rows), columns: Number(columns) };
  throw new InvalidArgumentError('Give rows and columns, as in 8x8.');
}

export function weights(text: string): Weights {
  const given = text.split(',').map((entry) => {
    const [, part, luts] = /^(ff|dsp|ram)=(\d+\.?\d*)$/.exec(entry.trim()) ?? [];
    if (part) return [part, Number(luts)];
    throw new InvalidArgumentError('Give ff, dsp or ram with a number of LUTs, as in dsp=50,ff=0.25.');
  });
  return { ...USUAL_WEIGHTS, ...Object.fromEntries(given) };
}

export async function questionOf(operands: readonly string[], options: QuestionOptions): Promise<Question> {
  const { minSqnr, maxLoss, mhz, target, tile, headroom } = options;
  if (operands.length === 1 && (options.inB ?? tile))
    throw new InputError('--in-b and --tile need a second operand');
  if (options.scale && !options.in) throw new InputError('--scale needs --in, the format to scale for');
  if (mhz !== undefined && mhz < 1) throw new InputError(`--mhz must be 1 or more, not ${mhz}`);
  if (tile && options.lanes > 1) throw new InputError("a tile's size sets its throughput; drop --lanes");
  const units = options.units && (await Promise.all(options.units.map(unitNamed)));
  const askedOutput = options.out === undefined ? undefined : scalarFormat(options.out);
  const layers: Layer[] = [];
  for (const [name, pair] of await pairsOf(operands))
    layers.push({ name, ...(await operandsOf(pair, options)) });
  const isWide = layers[0].rounded.flat().some(({ format }) => format.width > 32);
  const goal = { minSqnr, maxLoss, maxUlp: options.maxUlp ?? null };
  return {
    names: operands.map((operand) => (operand === '-' ? 'standard input' : basename(operand))),
    layers,
    output: askedOutput ?? scalarFormat(isWide ? 'fp64' : 'fp32'),
    ...goal,
    maxUlp: goal.maxUlp ?? (judgesByRatio(goal) ? null : 0),
    mhz,
    target,
    lanes: tile ? tile.rows * tile.columns : options.lanes,
    tile,
    headroom,
    weights: options.weights,
    units,
    synthesized: options.synth ?? (mhz ? 1 : 8),
  };
}

/** The operands of each layer. Tensors pair up where their patterns' stars stand for the same text. */
async function pairsOf(operands: readonly string[]): Promise<[name: string, operands: readonly string[]][]> {
  const matches: (Map<string, string> | undefined)[] = [];
  for (const operand of operands) {
    const { path, selection = '' } = splitOperand(operand);
    const names = isPattern(selection) ? await (await openFile(path, {})).tensors?.() : undefined;
    const keyed = (name: string): [string, string] => [
      matchPattern(selection, name)?.join('.') || name,
      `${path}:${name}`,
    ];
    matches.push(
      names && !names.includes(selection)
        ? new Map(matchingNames(path, names, [selection]).map(keyed))
        : undefined,
    );
  }
  const keys = new Set(matches.flatMap((match) => [...(match?.keys() ?? [])]));
  if (keys.size === 0) return [[basename(operands[operands.length - 1]), operands]];
  return [...keys].map((key) => [
    key,
    matches.map((match, i) => {
      const operand = match ? match.get(key) : operands[i];
      if (operand) return operand;
      throw new InputError(`the layer ${quote(key)} has no tensor in ${operands[i]}`);
    }),
  ]);
}

async function operandsOf(
  operands: readonly string[],
  options: QuestionOptions,
): Promise<Omit<Layer, 'name'>> {
  const { transpose, scale } = options;
  const loaders = await loadersOf(operands, options);
  const stored: Tensor[] = [];
  for (const load of loaders) stored.push(await load());
  refuseIdleCodes(
    stored.map(({ format }, i) => ({ name: operands[i], format: scalarFormat(format) })),
    options,
  );
  const original = vectorsOf(stored, transpose);
  const finest = original.map(({ format }) => format).reduce((x, y) => (y.precision > x.precision ? y : x));

  const roundedTo = async (name: string, i: number): Promise<VectorSource> => {
    const blocks = blockFormat(name);
    if (blocks && scale) throw new InputError(`${blocks.name} has scales of its own; drop --scale`);
    const format = blocks ? FP32 : scalarFormat(name);
    if (scale) return scaled(operands[i], original[i], format, scale);
    const isStoredSo = original[i].format === format;
    const tensor = isStoredSo
      ? stored[i]
      : await loaders[i](format.name, options.in && !blocks ? {} : { values: true });
    const source = vectorsOf(stored.with(i, tensor), transpose)[i];
    return blocks ? inBlocks(source, blocks) : source;
  };
  const rounded: VectorSource[][] = [];
  for (const name of new Set(
    (options.in ?? [finest.name]).map((given) => (blockFormat(given) ?? scalarFormat(given)).name),
  )) {
    const sources: VectorSource[] = [];
    for (const i of operands.keys()) sources.push(await roundedTo((i === 1 && options.inB) || name, i));
    rounded.push(sources);
  }
  return { original, rounded };
}
