import type { Command } from 'commander';
import { clearProgress } from './progress.js';

/** The option that every command has. */
export interface JsonOption {
  readonly json?: boolean;
}

/** Prints a command's result: `data` under `--json`, else `text`. */
export function printResult(options: JsonOption, data: object, text: string): void {
  clearProgress();
  const output = options.json ? JSON.stringify(data, null, 2) : text;
  if (output !== '') process.stdout.write(output.endsWith('\n') ? output : `${output}\n`);
}

/** Says something beside the result, on standard error. */
export function note(text: string): void {
  clearProgress();
  process.stderr.write(`note: ${text}\n`);
}

/** Ends a command's help with examples, each given as the words after `accumulus`. */
export function addExamples(command: Command, ...examples: string[]): Command {
  const lines = examples.map((example) => `  accumulus ${example}`).join('\n');
  return command.addHelpText('after', `\n${examples.length > 1 ? 'Examples' : 'Example'}:\n${lines}`);
}
