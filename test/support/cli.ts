import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';

/** The built command line: run `npm run build` first. */
export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Runs accumulus. The options are those of `spawnSync`, such as `cwd`, `input` and `env`. */
export function run(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 280_000,
    ...options,
  });
  return { status, stdout, stderr };
}

/** The object that a successful command prints under `--json`. */
export function runJson(args, options = {}) {
  const { status, stdout, stderr } = run([...args, '--json'], options);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** The message of a command that must refuse its input: status 2, no result and no stack trace. */
export function refusal(args, options = {}) {
  const { status, stdout, stderr } = run(args, options);
  expect({ status, stdout }, stderr).toEqual({ status: 2, stdout: '' });
  expect(stderr).not.toMatch(/^\s+at /m);
  return stderr;
}
