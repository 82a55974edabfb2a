import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { saveTensor } from '../../src/io/index.js';
import { Random } from '../../src/numbers/formats/random.js';
import { CLI } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
// The example in contributing.md is part of the source tree, and has a test of its own.
const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith('.md') && page !== 'docs/contributing.md',
);

function safetensors(tensors) {
  let end = 0;
  const header = Object.entries(tensors).map(([name, { data, shape }]) => {
    end += data.byteLength;
    return [name, { dtype: 'F32', shape, data_offsets: [end - data.byteLength, end] }];
  });
  const json = Buffer.from(JSON.stringify(Object.fromEntries(header)));
  return Buffer.concat(
    [BigUint64Array.of(BigInt(json.length)), json, ...Object.values(tensors).map(({ data }) => data)].map(
      (part) => Buffer.from(part.buffer, part.byteOffset, part.byteLength),
    ),
  );
}

/** A user's folder, with small stand-ins for the files that the manual names. */
async function workplace() {
  const cwd = scratch();
  const random = new Random(1);
  const tensor = (...shape) => ({
    data: Float32Array.from({ length: shape.reduce((a, b) => a * b) }, () => random.between(-8, 8) / 8),
    shape,
    format: 'fp32',
  });
  const arrays = {
    x: tensor(1, 32),
    images: tensor(3, 32),
    weights: tensor(4, 32),
    a: tensor(32, 32),
    b: tensor(32, 32),
  };
  for (const [name, value] of Object.entries(arrays)) await saveTensor(join(cwd, `${name}.npy`), value);
  const files = {
    'model.safetensors': safetensors({ 'fc1.weight': tensor(32, 32), 'fc1.bias': tensor(32) }),
    'mnist.safetensors': safetensors({ '0.0.weight': tensor(4, 32) }),
    'weather.csv': 'day,rain\nMon,0.1\nTue,0.2\n',
    'nos1.mtx': '%%MatrixMarket matrix coordinate real symmetric\n3 3 4\n1 1 4\n2 1 1\n2 2 3\n3 3 2\n',
    ...Object.fromEntries(
      ['monday', 'tuesday', 'big'].map((name) => [`${name}.csv`, '1.5\n2.5\n'.repeat(50)]),
    ),
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules', 'accumulus'));
  symlinkSync(join(ROOT, 'examples'), join(cwd, 'examples'));
  return cwd;
}

/** One design for Yosys is enough to try `explore`. */
const SHELL = `set -e
accumulus() { if [ "$1" = explore ]; then set -- "$@" --synth 1; fi; "${process.execPath}" "${CLI}" "$@"; }
`;

/** A statement whose comment is only a value must give that value. */
function withChecks(code) {
  const literal = /^(?:'[^']*'|\[[-\d e.,*]*\]|[-\d][-+\w .*]*?)(?=$|[,;])/;
  const checked = code.replace(/^(?!const|import|\W)(.+); \/\/ (.+)$/gm, (line, expression, comment) => {
    const [value] = literal.exec(comment) ?? [];
    return value ? `deepStrictEqual(${expression}, ${value});` : line;
  });
  return `import { deepStrictEqual } from 'node:assert';\n${checked}`;
}

test.for(PAGES)('the commands and code in %s run', async (page) => {
  const cwd = await workplace();
  for (const [, file, language, code] of readFileSync(join(ROOT, page), 'utf8').matchAll(
    /(?:Save it as `(\S+)`:\n\n)?^```(sh|js|ts)\n(.*?)^```$/gms,
  )) {
    if (file) writeFileSync(join(cwd, file), code);
    if (code.startsWith('npm ')) continue;
    const [program, ...args] =
      language === 'sh'
        ? ['bash', '-c', SHELL + code]
        : [process.execPath, '--input-type=module', '-e', withChecks(code)];
    const { status, stderr } = spawnSync(program, args, { cwd, encoding: 'utf8' });
    expect(status, `${code}\n${stderr}`).toBe(0);
    // Long blocking calls would starve the test runner's own messages.
    await new Promise(setImmediate);
  }
});

test('npm start shows the same bits from software and hardware', () => {
  const { status, stdout } = spawnSync(process.execPath, ['dist/tour.js'], { cwd: ROOT, encoding: 'utf8' });
  expect(status, stdout).toBe(0);
  expect(stdout).toMatch(/accumulus +-675\.22 .*PASS.*which is -675\.22\..*cheapest design/s);
});
