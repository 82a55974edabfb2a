import { linkSync, openSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { loadTensor, saveTensor } from '../../src/io/index.js';
import { file, safetensors } from '../io/files.js';
import { refusal, run, runJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const ours = (path) => readFileSync(fileURLToPath(new URL(`../../${path}`, import.meta.url)));
const contents = (cwd) => readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name), 'latin1')]);

function folder() {
  const cwd = scratch();
  const entry = (start) => ({ dtype: 'F32', shape: [1], data_offsets: [start, start + 4] });
  file('model.safetensors', safetensors({ a: entry(0), b: entry(4) }, Float32Array.of(1, 2)), cwd);
  file('m.csv', 'x,y\n2,1\n1,3\n', cwd);
  file('v.csv', '1\n2\n', cwd);
  file('result.json', ours('test/fixtures/explore-v1.json'), cwd);
  file('matmul.s', ours('examples/programs/tensor/matmul.s'), cwd);
  for (const k of [1, 2]) file(`part${k}`, ours(`test/fixtures/sum-v1-part${k}.state`), cwd);
  symlinkSync('m.csv', join(cwd, 'soft.csv'));
  linkSync(join(cwd, 'm.csv'), join(cwd, 'hard.csv'));
  return cwd;
}

test.for([
  'sum m.csv --column x --partial m.csv',
  'dot m.csv:x v.csv --partial ./v.csv',
  'convert model.safetensors:a --out bf16 -o model.safetensors',
  'convert m.csv --column x --out fp16 -o soft.csv',
  'convert soft.csv --out fp16 -o hard.csv',
  'matmul m.csv m.csv --add v.csv -o v.csv',
  'solve m.csv -o x.mtx --report m.csv',
  'explore m.csv --synth 0 -o m.csv',
  'merge result.json -o result.json',
  'merge part1 part2 --partial part1',
  'run matmul.s --machine tensor --load A=m.csv --load B=m.csv --save C=new.csv --save C=m.csv',
])('%s is refused, and nothing is written', (line) => {
  const cwd = folder();
  const before = contents(cwd);
  expect(refusal(line.split(' '), { cwd })).toMatch(/is the input.*would be lost/);
  expect(contents(cwd)).toEqual(before);
});

test('standard input counts, and so does a second output', () => {
  const cwd = folder();
  const stdio = [openSync(join(cwd, 'v.csv'), 'r'), 'pipe', 'pipe'];
  expect(refusal(['sum', '-', '--partial', 'v.csv'], { cwd, stdio })).toMatch(/input on standard input/);
  const twice = 'run matmul.s --machine tensor --load A=m.csv --load B=m.csv --save C=c.csv --save C=./c.csv';
  expect(refusal(twice.split(' '), { cwd })).toMatch(/two outputs name the same file/);
});

test('a running total may be updated in place, since it keeps all that it held', () => {
  const cwd = folder();
  for (const state of ['total', 'today']) runJson(['sum', 'v.csv', '--partial', state], { cwd });
  expect(run(['merge', 'total', 'today', '--partial', 'total'], { cwd }).stderr).toMatch(/updated total/);
  expect(runJson(['merge', 'total'], { cwd }).value).toBe('6');
});

test('a program may save over what it loaded', async () => {
  const path = file('a.txt', '0.3\n');
  await saveTensor(path, await loadTensor(path, { in: 'e2m1' }));
  expect(readFileSync(path, 'utf8')).toBe('0.5\n');
});
