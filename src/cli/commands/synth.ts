import type { Command } from 'commander';
import { type Synthesis, type SynthesisOptions, synthesize } from '../../flow/synth/synthesize.js';
import { TARGETS } from '../../hdl/pipeline/delay-model.js';
import { oneOf } from '../option-parsers.js';
import { addExamples, type JsonOption, note, printResult } from '../output.js';
import { progressBar } from '../progress.js';

const LABELS: Partial<Record<keyof Synthesis, string>> = {
  luts: 'LUTs',
  memoryLuts: 'LUTs as memory',
  gates: 'gates',
  depth: 'gates on the longest path',
  flipFlops: 'flip-flops',
  carries: 'carry cells',
  blockRams: 'block RAMs',
  dsps: 'DSP blocks',
  mhz: 'MHz, routed by nextpnr on an HX8K',
};

export function define(command: Command): void {
  command
    .argument('<DIR>', 'a folder that gen wrote')
    .option('--target <T>', TARGETS.join(', '), oneOf(TARGETS), 'xc7')
    .option('--dsp', 'let multipliers use DSP blocks')
    .action(run);
  addExamples(command, 'synth dot --target ice40');
}

async function run(folder: string, options: JsonOption & SynthesisOptions): Promise<void> {
  const started = Date.now();
  let step = 'starting';
  const progress = progressBar('synthesizing:', (seconds) => `${step}, ${seconds} s`);
  const timer = setInterval(() => progress(Math.round((Date.now() - started) / 1000)), 250);
  const onStep = (name: string): void => {
    step = name;
  };
  const result = await synthesize(folder, { ...options, onStep }).finally(() => clearInterval(timer));
  if (result.notRouted) note(`nextpnr could not route the unit on an HX8K: ${result.notRouted}`);
  const figures = Object.entries(LABELS).flatMap(([key, label]) => {
    const figure = result[key as keyof Synthesis];
    return figure || key === 'flipFlops' ? `${String(figure).padStart(8)}  ${label}` : [];
  });
  const heading = `${result.target}, by ${result.tool}${result.cached ? ' (cached)' : ''}`;
  printResult(options, result, [heading, ...figures].join('\n'));
}
