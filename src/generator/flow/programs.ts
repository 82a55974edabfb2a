import { spawn } from 'node:child_process';
import { accessSync, constants, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { beforeExit } from '../../base/clean-up.js';

/** Where a program is on PATH, if it is. */
export function findProgram(name: string): string | undefined {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return folders.map((folder) => resolve(folder, file)).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

export interface Finished {
  readonly ok: boolean;
  readonly timedOut: boolean;
  /** Standard output and standard error together. */
  readonly lines: readonly string[];
}

export interface Running {
  readonly onLine?: (line: string) => void;
  readonly timeoutSeconds?: number;
}

/** Runs a program without a shell. It does not outlive this process. */
export function runProgram(
  program: string,
  args: readonly string[],
  folder: string,
  { onLine, timeoutSeconds }: Running = {},
): Promise<Finished> {
  return new Promise((finish, fail) => {
    // Its own temporary files go with the folder.
    const env = { ...process.env, TMPDIR: folder };
    const child = spawn(program, args, { cwd: folder, env, stdio: ['ignore', 'pipe', 'pipe'] });
    const stop = (): boolean => child.kill('SIGKILL');
    const timer = timeoutSeconds === undefined ? undefined : setTimeout(stop, 1000 * timeoutSeconds);
    const release = beforeExit(stop);
    const lines: string[] = [];
    for (const input of [child.stdout, child.stderr]) {
      createInterface({ input }).on('line', (line) => {
        lines.push(line);
        onLine?.(line);
      });
    }
    child.on('error', fail).on('close', (status) => {
      clearTimeout(timer);
      release();
      finish({ ok: status === 0, timedOut: child.killed, lines });
    });
  });
}

/** The line that best says why a program failed. */
export function complaint({ lines }: Finished): string {
  return (lines.find((line) => /error/i.test(line)) ?? lines.findLast(Boolean) ?? 'it gave no reason').trim();
}

/** Runs `body` in a temporary folder that holds these files. */
export async function inScratchFolder<T>(
  files: Readonly<Record<string, string>>,
  body: (folder: string) => Promise<T>,
): Promise<T> {
  const folder = mkdtempSync(resolve(tmpdir(), 'accumulus-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  const release = beforeExit(remove);
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return await body(folder);
  } finally {
    release();
    remove();
  }
}
