import type { Checkpoint } from '../io/binary/checkpoint.js';
import { allGroups, type TensorGroup } from '../io/binary/tensor-groups.js';
import {
  type Contribution,
  copyOf,
  foreignMetadata,
  holdsReals,
  isEncodedAs,
} from '../io/checkpoint-conversion.js';
import { type Conversion, convertSource, type Encoding } from '../io/conversion.js';
import { matchingNames } from '../io/patterns.js';
import { saveParts } from '../io/save.js';
import { elementCount, type Source } from '../io/source.js';
import { counted } from '../io/wording.js';
import { ErrorMeter } from '../numbers/exact/error-meter.js';
import { figuresAsJson, figuresTable, measure } from './error-figures.js';
import type { InputOptions } from './input-options.js';
import { holdNote, type JsonOption, printResult } from './output.js';
import { valuesBar } from './progress.js';

type Options = InputOptions & JsonOption & { readonly output: string };

/** Writes one file with every tensor of a checkpoint, the chosen ones converted. */
export async function convertCheckpoint(
  checkpoint: Checkpoint,
  open: (tensor: string) => Promise<Source>,
  encoding: Encoding,
  options: Options,
): Promise<void> {
  const { output } = options;
  if (options.raw || options.codes !== undefined || options.values)
    throw checkpoint.fault('--raw, --codes and --values say how to read one tensor; pick it with FILE:NAME');
  const groups = await allGroups(checkpoint);
  const sources = new Map<TensorGroup, Source>();
  for (const group of chosen(checkpoint, groups, encoding, options))
    sources.set(group, await open(group.name));
  const sizes = groups.map((group) => elementCount(sources.get(group)?.shape ?? group.elements.shape));
  const onAdvance = valuesBar(
    'converting',
    sizes.reduce((sum, size) => sum + size, 0),
  );

  const contributions: Contribution[] = [foreignMetadata(groups)];
  const converted: { name: string; conversion: Conversion; meter: ErrorMeter }[] = [];
  for (const group of groups) {
    const source = sources.get(group);
    if (!source) {
      contributions.push(copyOf(group, onAdvance));
      continue;
    }
    const meter = new ErrorMeter();
    const conversion = await convertSource(source, encoding, {
      onAdvance,
      onConverted: (given, rounded) => measure(meter, given, rounded),
    });
    contributions.push(conversion);
    converted.push({ name: group.name, conversion, meter });
  }
  await saveParts(
    output,
    contributions.flatMap(({ parts }) => parts),
    Object.fromEntries(contributions.flatMap(({ metadata = {} }) => Object.entries(metadata))),
  );

  const format = (encoding.block ?? encoding.format).name;
  const all = converted.reduce((total, { meter }) => total.merge(meter), new ErrorMeter()).figures();
  const outOfRange = converted.reduce((sum, { conversion }) => sum + (conversion.outOfRange?.() ?? 0), 0);
  if (outOfRange > 0) holdNote(`${counted(outOfRange, 'value')} fell outside the range of ${format}`);
  const tensors = converted.map(({ name, conversion, meter }) => ({
    name,
    shape: conversion.values.shape,
    ...figuresAsJson(meter.figures()),
  }));
  const count = tensors.reduce((sum, { shape }) => sum + elementCount(shape), 0);
  const copied = groups.filter((group) => !sources.has(group)).map(({ name }) => name);
  const rows = converted.map(({ name, meter }) => [name, meter.figures()] as const);
  printResult(
    options,
    { file: output, format, outOfRange, count, ...figuresAsJson(all), tensors, copied },
    `${figuresTable('tensor', [...rows, ['all', all]])}\nwrote ${output}: ${counted(tensors.length, 'tensor')} in ${format}, and ${copied.length} unchanged`,
  );
}

/** Integers stay unless they are named. Without patterns, biases and norms get no scales, as is the custom. */
function chosen(
  checkpoint: Checkpoint,
  groups: readonly TensorGroup[],
  encoding: Encoding,
  { tensor: patterns }: Options,
): TensorGroup[] {
  const names = groups.map(({ name }) => name);
  const matched = patterns && new Set(matchingNames(checkpoint.name, names, patterns));
  const hasScales = encoding.block !== undefined || encoding.scaling !== undefined;
  const wanted = groups.filter((group) =>
    matched
      ? patterns.includes(group.name) || (matched.has(group.name) && holdsReals(group))
      : holdsReals(group) && (!hasScales || group.elements.shape.length > 1),
  );
  if (wanted.length === 0)
    throw checkpoint.fault(
      `it has no floating-point ${hasScales && !matched ? 'matrix' : 'tensor'} to convert; name the tensors with --tensor`,
    );
  return wanted.filter((group) => !isEncodedAs(checkpoint, group, encoding));
}
