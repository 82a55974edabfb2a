import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/cli/command-table.js';
import { listOf, shard, wholeNumber } from '../../src/cli/option-parsers.js';
import { textTable } from '../../src/tools/report/table.js';
import { file } from '../io/files.js';
import { CLI, refusal, run } from '../support/cli.js';

test.for(Object.keys(COMMANDS))('the help of %s has an example', async (name) => {
  let help = '';
  const command = new Command(name).configureOutput({ writeOut: (text) => (help += text) });
  (await import(`../../dist/cli/commands/${name}.js`)).define(command);
  command.outputHelp();
  expect(help).toMatch(new RegExp(`Examples?:\\n +accumulus ${name}`));
});

test('--version', () => {
  expect(run(['--version'])).toMatchObject({ status: 0, stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/) });
});

test('bad usage and missing files get one message and status 2', () => {
  expect(refusal(['smu'])).toMatch(/unknown command 'smu'.*sum/s);
  expect(refusal(['sum', 'absent.csv'])).toBe('accumulus: cannot read absent.csv: no such file or folder\n');
  expect(refusal(['sum', '.'])).toMatch(/it is a folder/);
  expect(refusal(['sum', 'absent.csv', '--out', 'fp33'])).toMatch(/unknown format "fp33"/);
});

test('a closed pipe ends the command quietly', async () => {
  const child = spawn(process.execPath, [
    CLI,
    'convert',
    file('a', '0.1\n'.repeat(100_000)),
    '--out',
    'fp32',
    '-o',
    '-',
  ]);
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  child.stdout.once('data', () => child.stdout.destroy());
  expect([(await once(child, 'close'))[0], stderr]).toEqual([0, '']);
});

test('option parsers', () => {
  expect(listOf(wholeNumber(1))('53, 1e3')).toEqual([53, 1000]);
  expect(shard('2/8')).toEqual({ index: 2, count: 8 });
  for (const text of ['0', '1.5', '', '0x10', '1,,2'])
    expect(() => listOf(wholeNumber(1))(text)).toThrow(/must be/);
  for (const text of ['0/2', '3/2', '1']) expect(() => shard(text)).toThrow(/K\/N/);
});

test('a table aligns figures to the right and keeps text on its line', () => {
  expect(
    textTable(
      ['unit', 'LUTs'],
      [
        ['a\nb', 5],
        ['exact', 12345],
      ],
    ),
  ).toBe('unit    LUTs\na b        5\nexact  12345');
});
