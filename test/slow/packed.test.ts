import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { needTool } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const shell = async (cwd, program, ...args) => (await promisify(execFile)(program, args, { cwd })).stdout;

/** A project with the package's tarball unpacked in it. Only the declared dependencies are lent. */
async function projectWithTarball() {
  const [cwd, copy] = [scratch(), scratch()];
  // Packing the checkout itself would build it again, under the other tests.
  const { scripts, ...manifest } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest));
  for (const part of manifest.files) cpSync(join(ROOT, part), join(copy, part), { recursive: true });
  const [{ filename }] = JSON.parse(await shell(copy, 'npm', 'pack', '--json'));
  const home = join(cwd, 'node_modules/accumulus');
  mkdirSync(home, { recursive: true });
  await shell(home, 'tar', '-xzf', join(copy, filename), '--strip-components=1');
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(dirname(join(cwd, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
  }
  cpSync(join(home, 'examples/units'), cwd, { recursive: true });
  return cwd;
}

test('the example units build from the packed tarball', async (context) => {
  needTool(context, 'iverilog');
  const cwd = await projectWithTarball();
  const node = (...args) => shell(cwd, process.execPath, ...args);
  const accumulus = (...args) => node('node_modules/accumulus/dist/cli/main.js', ...args);
  for (const name of ['sum-of-squares', 'layer']) {
    expect(await accumulus('gen', `./${name}.mjs`, '--latency', '4', '-o', name)).toMatch(/latency +4 /);
    const checks = ['--unit', `./${name}.mjs`, '--sim', 'icarus', '--cases', '100'];
    expect(await accumulus('verify', name, ...checks)).toMatch(/^PASS/);
  }
  // 3² + 4² is 25, and 1 × −2 + 1 is below zero.
  const program = `import { model } from 'accumulus/hardware';
    import squares from './sum-of-squares.mjs';
    import layer from './layer.mjs';
    const results = [model(squares)({ a: 0x4448 }), model(layer)([{ a: 0x38, b: 0xc0, bias: 0x3c00 }])];
    console.log(results.map(({ result }) => result.toString(16)).join());`;
  expect(await node('--input-type=module', '-e', program)).toBe('4e40,0\n');
});
