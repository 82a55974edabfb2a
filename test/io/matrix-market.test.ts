import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { loadSparseMatrix, loadTensor } from '../../src/io/index.js';
import { needData } from '../support/needs.js';
import { needPython } from '../support/python.js';
import { scratch } from '../support/scratch.js';
import { file } from './files.js';

const matrix = (kind, body) => `%%MatrixMarket matrix ${kind}\n% a "comment\n${body}\n`;

test.for([
  ['coordinate real general', '2 2 2\n2 1 1.5D0\n\n1 2 -2', [0, -2, 1.5, 0]],
  ['coordinate pattern symmetric', '2 2 2\n1 1\n2 1', [1, 1, 1, 0]],
  ['Coordinate Integer Skew-Symmetric', '2 2 1\n2 1 3', [0, -3, 3, 0]],
  ['array real general', '2 3\n1\n2\n3\n4\n5\n6', [1, 3, 5, 2, 4, 6]],
  ['array real symmetric', '2 2\n1\n2\n3', [1, 2, 2, 3]],
  ['array real skew-symmetric', '3 3\n1\n2\n3', [0, -1, -2, 1, 0, -3, 2, 3, 0]],
])('%s', async ([kind, body, dense]) => {
  expect([...(await loadTensor(file('a.mtx.gz', gzipSync(matrix(kind, body))))).data]).toEqual(dense);
});

test.for([
  ['coordinate complex general', '1 1 1\n1 1 1 0', /line 1: the matrix is complex/],
  ['coordinate real general', '2 2 2\n1 1 1', /cut off.*2 entries.*holds 1/],
  ['coordinate real general', '2 2 1\n1 1 1\n2 2 1', /line 5: there are more entries/],
  ['coordinate real general', '2 2 1\n3 1 1', /line 4: the row index "3" is out of range/],
  ['coordinate real general', '2 2 1\n1 1 x', /line 4: "x" is not a number/],
  ['coordinate real general', '2 2 1\n1 2 1 7', /line 4: an entry needs 3 numbers/],
  ['coordinate real symmetric', '2 3 0', /cannot be 2×3/],
  ['coordinate real general', '9999999999 2 0', /number of rows/],
  ['array real general', '100000000 100000000\n1', /cut off/],
])('%s %j is refused', async ([kind, body, message]) => {
  await expect(loadSparseMatrix(file('a.mtx', matrix(kind, body)))).rejects.toThrow(message);
});

test('what SciPy writes or reads gives its values', async (context) => {
  const cwd = scratch();
  const odd = [
    ['coordinate real general', '2 2 3\n1 2 0.1\n2 1 5\n1 2 0.2'],
    ['coordinate real symmetric', '2 2 2\n2 1 1\n1 2 3'],
    ['coordinate real hermitian', '2 2 1\n2 1 1'],
    ['coordinate real skew-symmetric', '2 2 3\n1 1 0\n2 2 5\n2 1 1'],
    ['coordinate pattern skew-symmetric', '2 2 1\n2 1'],
    ['coordinate real general', '  % indented\n2 2 1\n1 2 1 % trailing'],
  ];
  for (const [i, [kind, body]] of odd.entries()) file(`odd${i}.mtx`, matrix(kind, body), cwd);
  const script = `
import glob, json, numpy as np, scipy.io as io, scipy.sparse as sp
for name, dense in dict(general=[[1, 2], [3, 0]], symmetric=[[1, 2], [2, 0]], skew=[[0, -2], [2, 0]]).items():
    for dtype in ['f4', 'f8', 'i4', 'i8'] + ['u4', 'u8'] * (name != 'skew'):
        a = np.array(dense, dtype)
        io.mmwrite(f'{name}-{dtype}.mtx', a)
        io.mmwrite(f'{name}-{dtype}-sparse.mtx', sp.coo_array((a.ravel(), ([0, 0, 1, 1], [0, 1, 0, 1]))))
print(json.dumps({f: sp.coo_array(io.mmread(f)).toarray().ravel().tolist() for f in glob.glob('*.mtx')}))`;
  const expected = Object.entries(JSON.parse(needPython(context, 'scipy')(script, { cwd })));
  expect(expected).toHaveLength(38);
  for (const [name, values] of expected)
    expect([...(await loadTensor(join(cwd, name))).data], name).toEqual(values);
});

test('repeated entries add up exactly, with a note', async () => {
  const notes = [];
  const path = file('a.mtx', matrix('coordinate integer general', `1 1 2\n1 1 ${2 ** 53}\n1 1 1`));
  const { data } = await loadTensor(path, { onNote: (note) => notes.push(note) });
  expect([[...data], notes.join()]).toEqual([[2n ** 53n + 1n], expect.stringMatching(/added 1 value/)]);
  const tenths = file('a.mtx', matrix('coordinate real general', '1 1 2\n1 1 0.1\n1 1 -1.1'));
  expect((await loadTensor(tenths, { in: 'posit64' })).data).toEqual(BigUint64Array.of(3n << 62n));
});

test('a dense file loads as sparse rows too', async () => {
  expect(await loadSparseMatrix(file('a.txt', '0 2\n3 4\n'))).toEqual({
    shape: [2, 2],
    rowStart: Uint32Array.of(0, 1, 3),
    columnIndex: Uint32Array.of(1, 0, 1),
    values: Float64Array.of(2, 3, 4),
  });
});

test('every public coordinate matrix has the entries of its lines', async (context) => {
  const folder = needData(context, 'matrices');
  const names = readdirSync(folder, { recursive: true }).filter((name) => /(?<!array.*)\.mtx$/.test(name));
  expect(names).toHaveLength(21);
  for (const name of names) {
    const [banner, ...lines] = readFileSync(join(folder, name), 'utf8').trim().split('\n');
    const [size, ...entries] = lines
      .filter((line) => /^\s*\d/.test(line))
      .map((line) => line.replace(/inf/i, 'Infinity').trim().split(/\s+/).map(Number));
    const expected = entries.flatMap(([row, column, value = 1]) => {
      const mirror =
        /symmetric/.test(banner) && row !== column
          ? [[column, row, /skew/.test(banner) ? -value : value]]
          : [];
      return [[row, column, value], ...mirror];
    });
    expected.sort((a, b) => a[0] - b[0] || a[1] - b[1]);

    const { shape, rowStart, columnIndex, values } = await loadSparseMatrix(join(folder, name));
    const found = [];
    for (let row = 0; row < shape[0]; row++) {
      for (let i = rowStart[row]; i < rowStart[row + 1]; i++)
        found.push([row + 1, columnIndex[i] + 1, values[i]]);
    }
    expect(shape).toEqual(size.slice(0, 2));
    expect(found.join(' ') === expected.join(' '), name).toBe(true);
  }
});
