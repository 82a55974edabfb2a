// Keeps a command from writing over a file that it reads, or writing one file twice. A program may well
// load a file and save it again, so only the command line turns this on.
import { type BigIntStats, fstatSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../base/errors.js';

/** What the user called each file, by its identity. */
let files: Record<'inputs' | 'outputs', Map<string, string>> | undefined;

export function guardFiles(): void {
  files = { inputs: new Map(), outputs: new Map() };
}

/** The same for every name and link of a plain file. Undefined for a pipe or a device, which keep nothing. */
function identityOf(path: string): string | undefined {
  try {
    const stats: BigIntStats | undefined =
      path === '-' ? fstatSync(0, { bigint: true }) : statSync(path, { bigint: true, throwIfNoEntry: false });
    if (!stats) return join(realpathSync(dirname(path)), basename(path));
    if (!stats.isFile()) return undefined;
    // Some network drives number no file.
    return stats.ino === 0n ? realpathSync(path) : `${stats.dev} ${stats.ino}`;
  } catch {
    // Whoever opens the file reports the cause.
    return undefined;
  }
}

function refuse(output: string, input: string): never {
  const other = input === output ? '' : ` ${input === '-' ? 'on standard input' : input}`;
  throw new InputError(`${output} is the input${other}, which would be lost; name another file`);
}

/** Call before reading a file, or standard input for `-`. */
export function claimInput(path: string): void {
  const identity = files && identityOf(path);
  if (!files || !identity) return;
  const output = files.outputs.get(identity);
  if (output !== undefined) refuse(output, path);
  files.inputs.set(identity, path);
}

/** Call before writing a file. `announced` is for the first word of it, which must come only once. */
export function claimOutput(path: string, announced = false): void {
  const identity = files && identityOf(path);
  if (!files || !identity) return;
  const input = files.inputs.get(identity);
  if (input !== undefined) refuse(path, input);
  if (announced && files.outputs.has(identity))
    throw new InputError(`two outputs name the same file, ${path}; give each its own`);
  files.outputs.set(identity, path);
}

/** Lets `output` replace one of these inputs, because it will hold all that they do. Says whether it does. */
export function allowUpdate(output: string, inputs: readonly string[]): boolean {
  const identity = identityOf(output);
  if (!identity || !inputs.some((input) => identityOf(input) === identity)) return false;
  files?.inputs.delete(identity);
  return true;
}
