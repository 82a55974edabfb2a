import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { writeWhole } from '../../src/io/write-whole.js';
import { CLI, runJson } from '../support/cli.js';
import { file, npy } from './files.js';

function expectUntouched(path) {
  expect([readdirSync(dirname(path)).length, readFileSync(path, 'utf8')]).toEqual([1, 'old']);
}

test('an error halfway leaves the old file', async () => {
  const path = file('a', 'old');
  function* pieces() {
    yield 'new';
    throw new Error('halfway');
  }
  await expect(writeWhole(path, pieces())).rejects.toThrow('halfway');
  expectUntouched(path);
});

test('Ctrl-C halfway leaves the old file', async () => {
  const path = file('a.npy', 'old');
  const child = spawn(process.execPath, [CLI, 'convert', '-', '--out', 'fp16', '-o', path]);
  child.stdin.write(npy('<f4', [1000], new Float32Array(100)));
  await expect.poll(() => readdirSync(dirname(path)).length, { timeout: 60_000 }).toBe(2);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expectUntouched(path);
});

test("a killed run's draft is removed by the next, but not a live run's or another host's", async () => {
  const folder = dirname(file('a.npy', 'old'));
  const drafts = () => readdirSync(folder).filter((name) => name.endsWith('.tmp'));
  const child = spawn(process.execPath, [CLI, 'convert', '-', '--out', 'fp16', '-o', join(folder, 'a.npy')]);
  child.stdin.write(npy('<f4', [1000], new Float32Array(100)));
  await expect.poll(() => drafts().length, { timeout: 60_000 }).toBe(1);
  const writeAnother = () => runJson(['sum', '-', '--partial', 'state'], { cwd: folder, input: '1' });
  writeAnother();
  expect(drafts()).toHaveLength(1);
  child.kill('SIGKILL');
  await once(child, 'exit');
  const foreign = drafts()[0].replace(/-[\da-f]{16}-/, '-0123456789abcdef-');
  file(foreign, '', folder);
  writeAnother();
  expect(drafts()).toEqual([foreign]);
});

test('a link and the permissions of its file are kept', async () => {
  const path = file('a', 'old');
  chmodSync(path, 0o600);
  symlinkSync(path, `${path}.link`);
  await writeWhole(`${path}.link`, 'new');
  expect([readFileSync(path, 'utf8'), statSync(path).mode & 0o777]).toEqual(['new', 0o600]);
});

test('file-system faults name the file and the cause', async () => {
  const path = file('a', 'old');
  await expect(writeWhole(join(dirname(path), 'no', 'b'), '')).rejects.toThrow(
    /no.b: no such file or folder/,
  );
  await expect(writeWhole(dirname(path), '')).rejects.toThrow(/it is a folder/);
  if (existsSync('/dev/full')) await expect(writeWhole('/dev/full', 'x')).rejects.toThrow(/the disk is full/);
});
