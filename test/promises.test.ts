import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { findUnit } from '../src/catalogue.js';
import { COMMANDS } from '../src/cli/command-table.js';
import { settle } from '../src/generator/flow/settle.js';
import { list, verify } from '../src/hardware.js';
import { Accumulator } from '../src/index.js';
import { refusal, runJson } from './support/cli.js';
import { needTool } from './support/needs.js';
import { scratch } from './support/scratch.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const fixture = (name) => join(ROOT, 'test/fixtures', name);
const pinned = (lines, name) =>
  expect(`${lines.join('\n')}\n`).toMatchFileSnapshot(fixture(`promised/${name}.txt`));

/** The names that a declaration file exports, each with the file that declares it. */
function exportsOf(file) {
  const text = readFileSync(file, 'utf8');
  const own = [...text.matchAll(/^export (?:declare )?\w+ (\w+)/gm)].map(([, name]) => [name, file]);
  const passedOn = [...text.matchAll(/^export (?:type )?\{([^}]*)\}(?: from '(.*)\.js')?/gm)].flatMap(
    ([, names, from]) =>
      names.match(/\w+(?=\s*(?:,|$))/g)?.map((name) => {
        const source = from ?? new RegExp(`^import.*\\b${name}\\b.* from '(.*)\\.js'`, 'm').exec(text)[1];
        return [name, join(file, '..', `${source}.d.ts`)];
      }) ?? [],
  );
  return new Map([...own, ...passedOn]);
}

test('each entry point exports what it promises, with a doc comment', async () => {
  const lines = [];
  for (const [entry, file] of Object.entries(
    JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).exports,
  )) {
    if (!file.endsWith('.js')) continue;
    for (const [name, home] of exportsOf(join(ROOT, file.replace(/js$/, 'd.ts')))) {
      const declared = new RegExp(
        `\\*/\\nexport (?:declare )?(?:abstract )?(\\w+) ${name}\\b(?:.*\\{\\n([\\s\\S]*?)^\\})?`,
        'm',
      ).exec(readFileSync(home, 'utf8'));
      expect.soft(declared, `${name} in ${home} needs a doc comment`).not.toBeNull();
      const members = declared?.[2]?.matchAll(/^ {4}(?:readonly |static |get )*(\w+)[?(:<]/gm) ?? [];
      lines.push([entry, name, ...new Set([...members].map(([, member]) => member))].join(' '));
    }
  }
  await pinned(lines.sort(), 'exports');
});

test('each command has the options that it promises', async () => {
  const lines = [];
  for (const name of Object.keys(COMMANDS)) {
    const command = new Command(name);
    (await import(`../src/cli/commands/${name}.ts`)).define(command);
    lines.push(
      [name, ...command.options.map(({ flags }) => flags.replace(/ [<[].*|,/g, '')).sort()].join(' '),
    );
  }
  await pinned(lines.sort(), 'commands');
});

test('each unit has the architectures, options and ports that it promises', async () => {
  const lines = list().flatMap(({ name, architectures, params }) => {
    const { inputs, outputs } = settle(findUnit(name)).design.ports;
    const ports = Object.entries({ ...inputs, ...outputs }).map(([port, width]) => `${port}[${width}]`);
    const options = params.map(
      (option) => `--${option.name}${option.default === undefined ? '' : `=${option.default}`}`,
    );
    return [architectures, options, ports].map((words) => `${name}: ${words.join(' ')}`);
  });
  await pinned(lines, 'units');
});

test('each command prints the JSON keys that it promises', async (context) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'a.csv'), '2,1\n1,3\n');
  const runs = [
    'sum a.csv:1 --partial a.state',
    'dot a.csv:1 a.csv:2',
    'merge a.state',
    'convert a.csv:1 --out bf16 -o a.npy',
    'stats a.csv --by 1',
    'inspect a.csv',
    'compare a.csv a.csv',
    'matmul a.csv a.csv -o c.npy',
    'list add',
    'gen add --format e2m1 -o unit',
    'verify unit',
    'synth unit --target gates',
    'explore a.csv --units float-sum --synth 0',
    'solve a.csv',
    `hls ${join(ROOT, 'examples/hls/reductions.c')} -o a.c`,
  ];
  const keys = (value) =>
    Object.entries(value).map(([key, inner]) =>
      Array.isArray(inner) && inner[0]?.constructor === Object ? `${key}[${Object.keys(inner[0])}]` : key,
    );
  needTool(context, 'yosys');
  await pinned(
    runs.map((line) => line.split(' ')).map((args) => [args[0], ...keys(runJson(args, { cwd }))].join(' ')),
    'json',
  );
});

test('what version 1 stored still opens, whole', () => {
  expect(
    Accumulator.fromBytes(readFileSync(fixture('total-v1.state')))
      .add(-1e300)
      .round(),
  ).toBe(0.1);
});

test.for([1, 2])('an exploration of version %i still opens, and its parts merge', (version) => {
  const saved = JSON.parse(readFileSync(fixture(`explore-v${version}.json`), 'utf8'));
  expect(runJson(['merge', fixture(`explore-v${version}.json`)])).toMatchObject(saved);
  const { designs, recommended } = saved;
  expect(
    runJson(['merge', ...[1, 2].map((part) => fixture(`explore-v${version}-part${part}.json`))]),
  ).toMatchObject({
    designs,
    recommended,
  });
});

test('a unit that version 1 generated still verifies, and a newer one is refused', async (context) => {
  const folder = scratch();
  cpSync(fixture('unit-v1'), folder, { recursive: true });
  const manifest = readFileSync(join(folder, 'unit.json'), 'utf8');
  writeFileSync(join(folder, 'unit.json'), manifest.replace('"version": 1', '"version": 99'));
  expect(refusal(['verify', folder])).toMatch(/version 99.*upgrade/);
  writeFileSync(join(folder, 'newer.json'), JSON.stringify({ version: 99 }));
  expect(refusal(['merge', join(folder, 'newer.json')])).toMatch(/version 99.*upgrade/);
  needTool(context, 'iverilog');
  expect(await verify(fixture('unit-v1'), { sim: 'icarus', cases: 30 })).toMatchObject({
    cases: 30,
    failures: 0,
  });
});
