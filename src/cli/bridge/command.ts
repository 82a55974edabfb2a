import { InputError } from '../../base/errors.js';
import { commander } from '../commander.js';

/** Runs a command in this process, and returns what it prints under `--json`. Its notes are dropped. */
export async function runCommand(name: string, words: readonly string[]): Promise<unknown> {
  const command = new commander.Command(name).exitOverride().configureOutput({ outputError() {} });
  (await import(`../commands/${name}.js`)).define(command);
  // The server has made standard output another name for standard error.
  const { write } = process.stderr;
  const printed: string[] = [];
  process.stderr.write = (text) => printed.push(String(text)) > 0;
  try {
    await command.option('--json').parseAsync([...words, '--json'], { from: 'user' });
  } catch (error) {
    throw error instanceof commander.CommanderError
      ? new InputError(error.message.replace(/^error: /, ''))
      : error;
  } finally {
    process.stderr.write = write;
  }
  return JSON.parse(printed.findLast((text) => text.startsWith('{')) as string);
}
