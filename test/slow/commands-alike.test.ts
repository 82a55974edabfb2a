import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { generate } from '../../src/hardware.js';
import { loadTensor } from '../../src/io/load.js';
import { CLI, refusal, run, runJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const FILES = {
  'square.txt': '1 2\n3 4\n',
  'table.csv': 'x,y\n1,10\n2,20\n',
  'pair.txt': '1\n2\n',
  'gap.txt': '1\nNA\n2\n',
};
const QUICK = ['--synth', '0', '--units', 'float-dot'];

function folderOfFiles() {
  const cwd = scratch();
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  return cwd;
}

test.for([
  ['explore gap.txt pair.txt', /gap.txt, line 2, column 1: "NA" leaves a hole/],
  ['solve square.txt --rhs gap.txt', /"NA" leaves a hole/],
  ['explore square.txt --in mxfp4', /none of the units takes sums from mxfp4/],
  ['explore square.txt --in decimal', /only works as --in of sum/],
  ['explore square.txt --codes e4m3', /--codes needs an integer array/],
  ['explore square.txt -o - --json', /cannot share standard output/],
  ['explore - -', /standard input can be read only once/],
  ['solve - --rhs -', /standard input can be read only once/],
  ['solve square.txt -o x.npy', /is a Matrix Market array/],
  ['gen add -o -', /needs a folder/],
  ['gen exact-dot --format ieee-e20m10 -o huge', /limit (?:is|of) \d+/],
  ['verify square.txt', /square.txt is a file/],
  ['verify unit --transpose b', /--transpose says how to read --data/],
])('%s is refused', ([line, message]) => {
  const cwd = folderOfFiles();
  expect(refusal(line.split(' '), { cwd, input: '' })).toMatch(message);
  expect(readdirSync(cwd)).toHaveLength(Object.keys(FILES).length);
});

test('--column twice picks from one file each, in every command', () => {
  const cwd = folderOfFiles();
  const words = ['table.csv', 'table.csv', '--column', 'x', '--column', 'y'];
  expect(runJson(['dot', ...words], { cwd }).value).toBe('50');
  expect(run(['matmul', ...words, '-o', '-'], { cwd }).stdout).toBe('50\n');
  expect(runJson(['explore', ...words, '--in', 'e4m3', ...QUICK], { cwd })).toMatchObject({
    results: 1,
    terms: 2,
  });
});

test('explore reads a pipe in several formats, and calls it by its name', () => {
  const words = ['explore', '-', 'pair.txt', '--in', 'e4m3,e2m1', ...QUICK];
  const { status, stderr } = run(words, { cwd: folderOfFiles(), input: '1\n100\n' });
  expect({ status, stderr }).toEqual({
    status: 0,
    stderr: 'note: standard input: 1 value fell outside the range of e2m1\n',
  });
});

test('a row that is wider than the sample is read whole', async () => {
  const path = join(scratch(), 'wide.csv');
  const row = Array.from({ length: 70_000 }, (_, i) => i);
  writeFileSync(path, `${row}\n${row}\n`);
  const { data, shape } = await loadTensor(path);
  expect([shape, data[69_999], data[70_001]]).toEqual([[2, 70_000], 69_999, 1]);
});

test.skipIf(process.platform === 'win32').for(['SIGINT', 'SIGTERM'])(
  "%s ends synth's Yosys and removes its folder",
  async (signal) => {
    const cwd = scratch();
    await generate('add', { format: 'e2m1', target: 'ice40' }, { folder: join(cwd, 'unit') });
    const [yosys, started, temporary] = ['yosys', 'started', 'tmp'].map((name) => join(cwd, name));
    writeFileSync(yosys, `#!/bin/sh\n[ "$1" = -V ] && exit\necho "$$ $2" > "${started}"\nexec sleep 60\n`);
    chmodSync(yosys, 0o755);
    mkdirSync(temporary);
    const env = { ...process.env, TMPDIR: temporary, PATH: cwd + delimiter + process.env.PATH };
    const child = spawn(process.execPath, [CLI, 'synth', 'unit'], { cwd, env });
    const said = () => (existsSync(started) ? readFileSync(started, 'utf8') : '');
    // The unit's own target is the default.
    await vi.waitFor(() => expect(said()).toMatch(/synth_ice40/), 30_000);
    child.kill(signal);
    expect(await once(child, 'exit')).toEqual([null, signal]);
    expect(readdirSync(temporary)).toEqual([]);
    await vi.waitFor(() => expect(isRunning(Number.parseInt(said(), 10))).toBe(false), 5000);
  },
);

function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // An orphan that has ended may wait a while to be collected.
    return !(existsSync('/proc') && /\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8')));
  } catch {
    return false;
  }
}
