import type { Command } from 'commander';
import { UNITS } from '../../catalogue.js';
import { describe } from '../../generator/flow/describe.js';
import { textTable } from '../../tools/report/table.js';
import { addExamples, type JsonOption, printResult } from '../output.js';
import { unitNamed } from '../unit-argument.js';
import { unitText } from '../unit-text.js';

export function define(command: Command): void {
  command.argument('[UNIT]', "show this unit's contract, architectures and options").action(run);
  addExamples(command, 'list', 'list exact-dot');
}

async function run(name: string | undefined, options: JsonOption): Promise<void> {
  if (name !== undefined) {
    const unit = describe(await unitNamed(name));
    printResult(options, { units: [unit] }, unitText(unit));
    return;
  }
  const units = UNITS.map((unit) => describe(unit));
  const rows = units.map((unit) => [unit.name, unit.protocol, unit.architectures.length, unit.summary]);
  const table = textTable(['unit', 'protocol', 'architectures', 'result'], rows);
  printResult(options, { units }, `${table}\n\nRun "accumulus list UNIT" for its architectures and options.`);
}
