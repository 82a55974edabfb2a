import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { clearProgress } from './progress.js';

/** The option that every command has. */
export interface JsonOption {
  readonly json?: boolean;
}

/** Prints a command's result: `data` under `--json`, else `text`. */
export function printResult(options: JsonOption, data: object, text: string): void {
  releaseNotes();
  const output = options.json ? JSON.stringify(data, null, 2) : text;
  if (output !== '') process.stdout.write(output.endsWith('\n') ? output : `${output}\n`);
}

/** Refuses `--json` where a file goes to standard output too. */
export function refuseSharedOutput({ json }: JsonOption, ...files: (string | undefined)[]): void {
  if (json && files.includes('-'))
    throw new InputError('--json and a file named - cannot share standard output');
}

/** Says something beside the result, on standard error. */
export function note(text: string): void {
  holdNote(text);
  releaseNotes();
}

const held = new Set<string>();

/** A note that waits for the next output, so that a refusal stands alone. Repeats are dropped. */
export function holdNote(text: string): void {
  held.add(text);
}

export function releaseNotes(): void {
  clearProgress();
  for (const text of held) process.stderr.write(`note: ${text}\n`);
  held.clear();
}

/** Ends a command's help with examples, each given as the words after `accumulus`. */
export function addExamples(command: Command, ...examples: string[]): Command {
  const lines = examples.map((example) => `  accumulus ${example}`).join('\n');
  return command.addHelpText('after', `\n${examples.length > 1 ? 'Examples' : 'Example'}:\n${lines}`);
}
