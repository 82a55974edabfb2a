import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { needData } from '../test/support/needs.js';
import { scratch } from '../test/support/scratch.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const shell = async (cwd, program, ...args) =>
  (await promisify(execFile)(program, args, { cwd })).stdout.trim();

const SOURCES = {
  'npm pack': async (cwd) =>
    join(cwd, (await shell(ROOT, 'npm', 'pack', '--pack-destination', cwd)).split('\n').at(-1)),
  'a git URL': async () => `git+file://${ROOT}`,
};

test.for(Object.keys(SOURCES))(
  'installed from %s, the package does its jobs with only Node',
  async (source, context) => {
    const data = needData(context);
    const cwd = scratch();
    writeFileSync(join(cwd, 'package.json'), '{}');
    await shell(cwd, 'npm', 'install', '--no-audit', '--no-fund', await SOURCES[source](cwd));
    const node = (...args) => shell(cwd, 'env', 'PATH=', process.execPath, ...args);
    const accumulus = (...args) => node('node_modules/.bin/accumulus', ...args);

    expect(
      await accumulus(
        'sum',
        join(data, 'csv/seattle-weather.csv'),
        '--column',
        'precipitation',
        '--in',
        'decimal',
      ),
    ).toBe('4426');
    await accumulus('gen', 'exact-dot', '--in', 'e4m3', '-o', 'unit');
    expect(await accumulus('verify', 'unit')).toMatch(/^PASS/);
    expect(await accumulus('synth', 'unit', '--target', 'gates')).toMatch(/yowasp/);
    expect(
      await accumulus(
        'solve',
        join(data, 'matrices/nos1.mtx'),
        '--precision',
        '256',
        '--report',
        'solve.html',
      ),
    ).toMatch(/yes/);
    await accumulus('hls', 'node_modules/accumulus/examples/hls/reductions.c', '-o', 'windowed.c');
    await accumulus('gen', 'function', '--arch', 'multipartite', '-o', 'tanh');
    const program = `import { sum } from 'accumulus'; import * as parallel from 'accumulus/parallel';
    const values = new Float64Array(1 << 23).fill(0.1); console.log(sum(values), await parallel.sum(values));`;
    writeFileSync(join(cwd, 'sums.mjs'), program);
    expect(await node('sums.mjs')).toBe('838860.8 838860.8');
  },
);
