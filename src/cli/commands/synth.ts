import type { Command } from 'commander';
import { type Synthesis, type SynthesisOptions, synthesize } from '../../generator/flow/synth/synthesize.js';
import { TARGET_NAMES } from '../../generator/targets/index.js';
import { oneOf } from '../option-parsers.js';
import { addExamples, type JsonOption, note, printResult } from '../output.js';
import { whileWaiting } from '../progress.js';

const LABELS: Partial<Record<keyof Synthesis, string>> = {
  luts: 'LUTs',
  memoryLuts: 'LUTs as memory',
  gates: 'gates',
  depth: 'gates on the longest path',
  flipFlops: 'flip-flops',
  carries: 'carry cells',
  blockRams: 'block RAMs',
  dsps: 'DSP blocks',
  area: "area, in the library's unit",
};

export function define(command: Command): void {
  command
    .argument('<DIR>', 'a folder that gen wrote')
    .option(
      '--target <T>',
      `${TARGET_NAMES.join(', ')} (default: the one that gen was given, or xc7)`,
      oneOf(TARGET_NAMES),
    )
    .option('--dsp', 'let multipliers use DSP blocks (the default for a unit built with --mhz)')
    .option('--no-dsp', 'keep multipliers in logic')
    .option('--liberty <FILE>', 'the cell library for --target asic')
    .option('--no-clock', 'skip the second run, which measures the clock')
    .action(run);
  addExamples(command, 'synth dot --target ice40');
}

async function run(folder: string, options: JsonOption & SynthesisOptions): Promise<void> {
  let step = 'starting';
  const onStep = (name: string): void => {
    step = name;
  };
  const result = await whileWaiting(
    () => `synthesizing (${step})`,
    () => synthesize(folder, { ...options, onStep }),
  );
  if (result.notTimed) note(result.notTimed);
  const line = (figure: unknown, label: string): string => `${String(figure).padStart(8)}  ${label}`;
  const figures = Object.entries(LABELS).flatMap(([key, label]) => {
    const figure = result[key as keyof Synthesis];
    return figure || key === 'flipFlops' ? line(figure, label) : [];
  });
  if (result.mhz) figures.push(line(result.mhz, `MHz (${result.ns} ns), ${result.timedBy}`));
  if (result.estimatedMhz) figures.push(line(result.estimatedMhz, 'MHz, as gen estimated'));
  const heading = `${result.target}, by ${result.tool}${result.cached ? ' (cached)' : ''}`;
  printResult(options, result, [heading, ...figures].join('\n'));
}
