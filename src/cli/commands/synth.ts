import type { Command } from 'commander';
import { type Synthesis, type SynthesisOptions, synthesize } from '../../generator/flow/synth/synthesize.js';
import { TARGETS } from '../../generator/hdl/pipeline/delay-model.js';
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
  mhz: 'MHz, routed by nextpnr on an HX8K',
};

export function define(command: Command): void {
  command
    .argument('<DIR>', 'a folder that gen wrote')
    .option(
      '--target <T>',
      `${TARGETS.join(', ')} (default: the one that gen was given, or xc7)`,
      oneOf(TARGETS),
    )
    .option('--dsp', 'let multipliers use DSP blocks')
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
    () => synthesize(folder, { target: options.target, dsp: options.dsp, onStep }),
  );
  if (result.notRouted) note(`nextpnr could not route the unit on an HX8K: ${result.notRouted}`);
  const figures = Object.entries(LABELS).flatMap(([key, label]) => {
    const figure = result[key as keyof Synthesis];
    return figure || key === 'flipFlops' ? `${String(figure).padStart(8)}  ${label}` : [];
  });
  const heading = `${result.target}, by ${result.tool}${result.cached ? ' (cached)' : ''}`;
  printResult(options, result, [heading, ...figures].join('\n'));
}
