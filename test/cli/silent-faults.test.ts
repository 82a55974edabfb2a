// Inputs that once gave a wrong answer with status 0, or a needless refusal.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { file, npy } from '../io/files.js';
import { refusal, run, runJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

function workspace(files) {
  const cwd = scratch();
  for (const [name, content] of Object.entries(files)) file(name, content, cwd);
  const at = (runner) => (line) => runner(line.split(' '), { cwd });
  return { cwd, run: at(run), json: at(runJson), refusal: at(refusal) };
}

test('several columns get a total each, and a labelled grand total', () => {
  const { run, json } = workspace({ 't.csv': 'a,b\n1,10\n2,\n3,30\n' });
  expect(run('sum t.csv --column a --column 2').stdout).toMatch(/^a +6\nb +40\ngrand total +46\n/m);
  expect(json('sum t.csv --column a --column b')).toMatchObject({
    value: '46',
    columns: [
      { column: 'a', value: '6', count: 3 },
      { column: 'b', value: '40', count: 2 },
    ],
  });
  expect(run('sum t.csv --all-columns')).toMatchObject({
    stdout: '46\n',
    stderr: expect.stringMatching(/grand total/),
  });
});

test('integers keep every digit', () => {
  const { run, json } = workspace({
    'a.npy': npy('<i8', [2], BigInt64Array.of(2n ** 60n, 0n)),
    'a.mtx': '%%MatrixMarket matrix array integer general\n1 2\n9007199254740993\n-9007199254740992\n',
    'a.csv': '9007199254740993\n-9007199254740992\n',
    'ones.csv': '1\n1\n',
  });
  expect(json('sum a.npy --partial state').value).toBe(String(2n ** 60n));
  expect(json('merge state').value).toBe(String(2n ** 60n));
  expect(json('dot a.npy a.npy').value).toBe(String(2n ** 120n));
  expect(run('convert a.npy --out int64 -o -').stdout).toBe(`${2n ** 60n}\n0\n`);
  for (const name of ['a.mtx', 'a.csv']) {
    expect(json(`sum ${name}`)).toMatchObject({ value: '1', exact: true });
    expect(json(`sum ${name} --in fp64`).value).toBe('0');
    expect(run(`matmul ${name} ones.csv -o -`).stdout).toBe('1\n');
  }
  expect(run('dot a.csv a.npy').stdout).toMatch(/^1\.038/);
  expect(run('dot a.csv a.csv').stderr).toContain(
    `cannot hold the total, ${(2n ** 53n + 1n) ** 2n + 2n ** 106n}`,
  );
});

test.for([
  ['convert w.csv --out int8 -o x.npy', /of 3 non-zero values, int8 flushed 3 \(100%\) to zero/],
  ['sum w.csv --in e2m1', /e2m1 flushed 2 /],
  ['convert w.csv --out posit3es0 -o x.npy', /clipped 3 /],
  ['convert w.csv --out mxfp4 -o x.safetensors', /mxfp4 flushed 1 /],
  ['convert w.csv --out fp16 -o x.npy', /^$/],
])('%s says what it lost', ([line, note]) => {
  expect(workspace({ 'w.csv': '0.39\n-0.2\n0\n0.001\n' }).run(line).stderr).toMatch(note);
});

test('signed integers go to .npy as NumPy has them', () => {
  const { cwd, json } = workspace({ 'a.csv': '-1\n' });
  for (const [format, type] of Object.entries({ int8: '|i1', int64: '<i8', uint16: '<u2', int4: '|u1' })) {
    json(`convert a.csv --out ${format} -o x.npy`);
    expect(readFileSync(join(cwd, 'x.npy'), 'latin1')).toContain(`'descr': '${type}'`);
  }
});

test('a table of one column is a column', () => {
  const { run, json, refusal } = workspace({
    'matmul.s': readFileSync(
      fileURLToPath(new URL('../../examples/programs/tensor/matmul.s', import.meta.url)),
    ),
    column: '1\n2\n',
    row: '3,4,5\n',
    square: '1,2\n3,4\n',
  });
  const onArray = (a, b) => `run matmul.s --machine tensor --load A=${a} --load B=${b} --print C`;
  expect(refusal(onArray('column', 'square'))).toMatch(/square is 2 × 2, and does not fit B/);
  for (const [a, b, product] of [
    ['square', 'column', '5\n11\n'],
    ['column', 'row', '3 4 5\n6 8 10\n'],
  ]) {
    expect(
      json(onArray(a, b))
        .values.C.map((row) => `${row.join(' ')}\n`)
        .join(''),
    ).toBe(product);
    expect(run(`matmul ${a} ${b} -o -`).stdout).toBe(product);
  }
  expect(run('matmul column square -o -').stderr).toMatch(/took the column in column as a row/);
});

test('--codes can name one operand', () => {
  const { run, json, refusal } = workspace({
    'a.npy': npy('|u1', [2], Uint8Array.of(0x38, 0x40)),
    'b.npy': npy('|u1', [2], Uint8Array.of(0x3c, 4)),
    'c.csv': '1\n2\n',
  });
  expect(json('dot a.npy b.npy --codes a=e4m3').value).toBe('68');
  expect(json('dot a.npy b.npy --codes e4m3 --codes e5m2').value).toBe(String(1 + 2 ** -13));
  expect(run('matmul b.npy a.npy --codes b=e4m3 --values --in fp16 -o -').stdout).toBe('68\n');
  const { inputs } = json(
    'explore a.npy b.npy --codes a=e4m3 --units float-dot --synth 0 --in fp16 --values',
  );
  expect(inputs[0].exponents.map(([exponent]) => exponent)).toEqual([3, 5]);
  expect(refusal('dot a.npy c.csv --codes b=e4m3')).toMatch(/c.csv holds text/);
  expect(refusal('dot a.npy b.npy --codes c=e4m3')).toMatch(/a=FORMAT or b=FORMAT/);
});
