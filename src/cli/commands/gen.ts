import { join } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { UNITS } from '../../catalogue.js';
import { describe } from '../../generator/flow/describe.js';
import { type Generated, generateUnit } from '../../generator/flow/generate.js';
import { pauseInWords, shellLine } from '../../generator/flow/verilog.js';
import { fromArguments, type Given, toArguments } from '../../generator/kit/definition/options.js';
import type { Unit } from '../../generator/kit/definition/unit.js';
import { readText } from '../../io/small-text.js';
import { addExamples, type JsonOption, note, printResult } from '../output.js';
import { progressBar, showStatus } from '../progress.js';
import { unitNamed } from '../unit-argument.js';
import { unitText } from '../unit-text.js';

interface Options extends JsonOption {
  readonly output: string;
  readonly force?: boolean;
  readonly smallest?: boolean;
}

export function define(command: Command): void {
  command
    .usage('UNIT [unit options] -o DIR')
    .argument('[words...]')
    .allowUnknownOption()
    .requiredOption('-o, --output <DIR>', 'the folder to write')
    .option('--force', 'replace generated files that were edited since')
    .option('--smallest', "synthesize the unit's architectures for --target, and keep the smallest")
    .addHelpText('after', () => {
      const unit = UNITS.find(({ name }) => process.argv.includes(name));
      return unit ? `\n${unitText(describe(unit))}` : '\nRun "accumulus list UNIT" for the unit options.';
    })
    .action(run);
  addExamples(
    command,
    'gen exact-dot --in e4m3 --out fp32 --lanes 4 --latency 5 -o dot',
    'gen fma --format bf16 --mhz 200 --target xc7 --axi -o fma',
    'gen ./my-unit.mjs --latency 3 -o mine',
  );
}

async function run(words: string[], options: Options): Promise<void> {
  if (options.output === '-')
    throw new InputError('gen writes several files, so -o needs a folder, not standard output');
  const names = UNITS.map((unit) => unit.name);
  const at = words[0]?.startsWith('-')
    ? words.findIndex((word) => names.includes(word) || /\.[cm]?js$/.test(word))
    : 0;
  if (words[at] === undefined) throw new InputError('gen needs a unit; "accumulus list" shows them');
  const unit = await unitNamed(words[at]);
  const asked = await withFiles(unit, fromArguments(words.toSpliced(at, 1)));
  const given = options.smallest ? await smallestVariant(unit, asked) : asked;
  showStatus('building the circuit');
  const generated = generateUnit(unit, given, {
    folder: options.output,
    force: options.force,
    onSearch: progressBar('searching'),
    onCase: progressBar('testbench cases'),
  });
  const { manifest, registerBits, ramBits, estimatedMhz } = generated;
  printResult(
    options,
    { ...manifest, registerBits, ramBits, estimatedMhz },
    summary(generated, options.output, unit.module),
  );
}

/** Puts each file's text in place of its name. */
async function withFiles(unit: Unit, given: Given): Promise<Given> {
  const files = describe(unit).params.filter(({ type, name }) => type === 'file' && name in given);
  const texts = files.map(async ({ name }) => {
    const path = given[name];
    if (typeof path !== 'string') throw new InputError(`--${name} needs a file`);
    return [name, await readText(path)];
  });
  return { ...given, ...Object.fromEntries(await Promise.all(texts)) };
}

const SIZE_UNITS: Readonly<Record<string, string>> = { gates: 'gates', asic: 'µm²' };

async function smallestVariant(unit: Unit, given: Given): Promise<Given> {
  const { bySize } = await import('../../tools/explore/smallest.js');
  const measured = await bySize(unit, given, progressBar('trying variants'));
  for (const { variant, size } of measured)
    note(`${toArguments(variant).join(' ')}: ${size} ${SIZE_UNITS[String(given.target)] ?? 'LUTs'}`);
  return measured[0].params;
}

function summary(
  { manifest, files, registerBits, ramBits, estimatedMhz }: Generated,
  folder: string,
  module?: string,
): string {
  const cycles = (count: number | null): string =>
    count === null ? 'depends on the data' : `${count} ${count === 1 ? 'cycle' : 'cycles'}`;
  const extras = Object.entries({ '.sdc': ', constraints', '.c': ', a C model' }).flatMap(
    ([ending, words]) => (Object.keys(files).some((file) => file.endsWith(ending)) ? words : []),
  );
  const shares = manifest.portShares;
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  return [
    `Wrote ${join(folder, manifest.files[0])}, with a testbench, a FuseSoC core${extras.join('')} and unit.json.`,
    `  latency    ${cycles(manifest.latency)}`,
    `  interval   ${cycles(manifest.interval)}`,
    ...(manifest.pause === undefined
      ? []
      : [`  pause      ${pauseInWords(manifest.pause, Number(manifest.params.gapless))}`]),
    `  registers  ${registerBits} bits${ramBits > 0 ? `, and ${ramBits} bits of RAM` : ''}`,
    `  clock      about ${estimatedMhz} MHz on ${manifest.params.target ?? 'xc7'} (an estimate)`,
    ...(shares
      ? [
          `  ports      the inputs' paths take ${percent(shares.inputs)} of a cycle, and the outputs' ${percent(shares.outputs)}`,
        ]
      : []),
    `Check it with: ${shellLine(['accumulus', 'verify', folder, ...(module ? ['--unit', module] : [])])}`,
  ].join('\n');
}
