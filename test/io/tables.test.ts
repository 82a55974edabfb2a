import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Accumulator } from '../../src/index.js';
import { loadTensor } from '../../src/io/index.js';
import { openRounded } from '../../src/io/rounding.js';
import { needData } from '../support/needs.js';
import { drain, file, valuesOf } from './files.js';

const CLEAN = 'name,größe €\nA,1234.5\nB,-0.25\nC,3\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.for(
  Object.entries({
    clean: CLEAN,
    'a byte-order mark': `\ufeff${CLEAN}`,
    'UTF-16': utf16(`\ufeff${CLEAN}`),
    'big-endian UTF-16 without a mark': utf16(CLEAN).swap16(),
    'Windows-1252': Buffer.from(CLEAN.replace('€', '\x80').replace('-', '\x96'), 'latin1'),
    CRLF: CLEAN.replaceAll('\n', '\r\n'),
    'CR, and none at the end': CLEAN.trim().replaceAll('\n', '\r'),
    gzip: gzipSync(CLEAN),
    tabs: CLEAN.replaceAll(',', '\t'),
    'semicolons and decimal commas': CLEAN.replaceAll(',', ';').replaceAll('.', ','),
    'thousands points': 'name;größe €\nA;1.234,5\nB;-0,25\nC;3\n',
    'one column with decimal commas': 'größe €\n1234,5\n-0,25\n3\n',
    quotes: '"name","größe €"\n"A, ""the\nfirst""","1,234.5"\nB, "-0.25" \n5" disk,3\n',
    'a title and empty rows': `Report for 2024\n,\n${CLEAN.replace('B', '\n,\n  \nB')},\n`,
    'export details': `Year,2024\n\n${CLEAN}`,
    'a row of units': CLEAN.replace('A', ',cm\nA'),
    'a Unicode minus': CLEAN.replace('-', '−'),
    'missing cells': `${CLEAN.replace('A', 'Z,NA\nA')}D,\nE,n/a\nF,null\n`,
    'a header in capitals': CLEAN.replace('größe €', ' GRÖßE € '),
    'a declared delimiter': `sep=|\n${CLEAN.replaceAll(',', '|')}`,
  }),
)('a table with %s', async ([, content]) => {
  expect(await valuesOf(`${file('a.CSV', content)}:größe €`)).toEqual([1234.5, -0.25, 3]);
});

test.for([
  ['', {}, []],
  ['1 2 3', {}, [1, 2, 3]],
  ['1,2,3', {}, [1, 2, 3]],
  ['1 2\n3\n4 5 6\n', {}, [1, 2, 3, 4, 5, 6]],
  ['INF\n-Infinity\n+nan\n', {}, [Infinity, -Infinity, Number.NaN]],
  ['name value\nfoo 1\nbar 2\n', {}, [1, 2]],
  ['# x y\n1 2\n3 4\n', { column: ['y'] }, [2, 4]],
  ['1,2\n3,4\n', { column: ['2'] }, [2, 4]],
  ['name,2020,2021\nA,1,2\nB,3,4\n', { column: ['2021'] }, [2, 4]],
  ['1,234\n5\n', { decimal: 'point' }, [1234, 5]],
  ['1,234\n5\n', { decimal: 'comma' }, [1.234, 5]],
  ['1O\n2\n', { header: true }, [2]],
  ['2020\n2\n', { header: true }, [2]],
  ['a,b\nx,1\nTotal,1\n', { totals: 'skip' }, [1]],
  ['n,x\na,1\nb,2\nTotal,3\nAverage,1.5\nMax,2\nSource: me,\n', { totals: 'skip' }, [1, 2]],
  ['n,x\nAda,1\nMax,2\n', {}, [1, 2]],
  ['x\n1\n#N/A\n2\n', {}, [1, 2]],
  ['1.0D+00\n-2.5d-1\n3D+2\n', {}, [1, -0.25, 300]],
  ['NaR\n1\nNaR\n', { in: 'posit16' }, [Number.NaN, 1, Number.NaN]],
  ['-nan(ind)\n-∞\n1.#INF\n', {}, [Number.NaN, -Infinity, Infinity]],
  [',x\n0,1.5\n1,2.5\n', {}, [1.5, 2.5]],
  ['0.5\n9007199254740993\n', {}, [0.5, 2 ** 53]],
  ['a,b\nx,1\nTotal,1\n', { totals: 'keep' }, [1, 1]],
])('%j with %j', async ([content, options, expected]) => {
  expect(await valuesOf(file('a.txt', content), options)).toEqual(expected);
});

test.for([
  ['1\n2\nabc\n', /line 3, column 1: "abc" is not a number/],
  ['a,b\n"x\ny",1\nz,2\nw,oops\n', /line 5, column 2 \("b"\): "oops"/],
  ['1O\n2\n', /line 1.*"1O".*--header/],
  ['2 pears\n3\n', /line 1.*"2 pears"/],
  ['1,234\n5,678\n', /line 1: "1,234" is ambiguous.*--decimal/],
  ['a;b\nx;1,234\n', /line 2.*"1,234" is ambiguous.*--decimal/],
  ['a;b\nx;1.5\ny;2.5\nz;3,5\n', /line 4.*--decimal comma/],
  ['a,b\nx,1,5\ny,2,5\n', /line 2: it has 3 cells under a header of 2/],
  ['a,b\nx,1\ny,2\nz,3,000\n', /line 4.*3 cells/],
  ['a,b\nx,1\ny,2\nz', /line 4.*1 cell/],
  ['a,b\nx,1\n"y,2\n', /line 3: a quote opens/],
  ['a,b\n1,2\n', /2 numeric columns.*--column.*"a".*"b"/],
  ['[1, 2, 3]', /3 numeric columns/],
  ['a,b\nx,1\nTotal,1\n', /line 3.*--totals/],
  ['n,x\na,1\nb,2\nTotal,3\nSource: me,\n', /line 4.*"Total".*--totals/],
  ['n,x\na,1\nb,2\nTotal,3\nAverage,1.5\n', /line 4.*"Total".*--totals/],
  ['n,x\na,1\nb,2\nMean,1.5\n', /line 4.*"Mean".*--totals/],
  ['a,b\nx,"1\ny,2\n', /line 2: a quote opens here and never closes/],
  ['a;b\n"x;1\n2;3\n', /line 2: a quote opens here and never closes/],
  ['"1\n2\n', /line 1: a quote opens here and never closes/],
  ['just words\n', /no row of numbers/],
  ['\0\x01\x02\x03\x04\x05\x06\0\0', /not text/],
])('%j is refused', async ([content, message]) => {
  await expect(valuesOf(file('a.csv', content))).rejects.toThrow(message);
});

test('long lines and long numbers are refused, and so is damaged gzip', async () => {
  await expect(valuesOf(file('a', `${'1\n'.repeat(40_000)}${'7'.repeat(2 ** 24)}`))).rejects.toThrow(
    /line 40001.*16 MiB/,
  );
  await expect(valuesOf(file('a', '7'.repeat(20_001)))).rejects.toThrow(/20000 characters/);
  await expect(valuesOf(file('a', gzipSync(CLEAN).subarray(0, -5)))).rejects.toThrow(/cut off/);
});

test('a name that heads no cells is refused', async () => {
  await expect(valuesOf(`${file('a.csv', 'x,y,z\n1,2.5\n')}:z`)).rejects.toThrow(/"z" heads column 3/);
});

test('notes say what was not added', async () => {
  const notes = [];
  await valuesOf(file('a.csv', 'Title\nname,x\nA,1\n\nB,NA\nC,\n\n'), { onNote: (text) => notes.push(text) });
  expect(notes.join('\n')).toMatch(
    /lines 1 to 2 as the title and header.*"name".*2 empty or NA cells and 1 empty row$/s,
  );
});

test('numeric columns load as a matrix, which may have no hole', async () => {
  expect(await loadTensor(file('a.csv', 'id,x,y\nA,1,2\nB,3,4\n'), { in: 'e4m3' })).toEqual({
    data: Uint8Array.of(0x38, 0x40, 0x44, 0x48),
    shape: [2, 2],
    format: 'e4m3',
  });
  await expect(loadTensor(file('a.csv', 'x,y\n1,2\n3,\n'))).rejects.toThrow(/line 3, column 2.*hole/);
});

test.for([
  ',a,b\n0,1.5,2.5\n1,3.5,4.5\n',
  ',0,1\n0,1.5,2.5\n1,3.5,4.5\n',
  'Unnamed: 0,a,b\n3,1.5,2.5\n7,3.5,4.5\n',
  '"","a","b"\n"1",1.5,2.5\n"2",3.5,4.5\n',
  '"";"a";"b"\n"1";1,5;2,5\n"2";3,5;4,5\n',
  '"a" "b"\n"1" 1.5 2.5\n"2" 3.5 4.5\n',
  '"a","b"\n"1",1.5,2.5\n"2",3.5,4.5\n',
])('the row index of %j is no column', async (text) => {
  const notes = [];
  const { data, shape } = await loadTensor(file('a.csv', text), { onNote: (note) => notes.push(note) });
  expect([[...data], shape]).toEqual([
    [1.5, 2.5, 3.5, 4.5],
    [2, 2],
  ]);
  expect(notes.join()).toMatch(/row index/);
});

test.for(['sep=,\n1,2\n3,4\n', 'sep=;\r\n1;2\r\n3;4\r\n', 'i,a\n1,2\n3,4\n'])(
  '%j is a whole matrix',
  async (text) => {
    expect([...(await loadTensor(file('a.csv', text))).data]).toEqual([1, 2, 3, 4]);
  },
);

test('a shard sees that its total ends the table', async () => {
  const path = file('a.csv', `n,x\na,1\nb,2\nTotal,3\n${'note,\n'.repeat(9)}`);
  await expect(drain((await openRounded(path, {})).part({ index: 1, count: 2 }))).rejects.toThrow(/--totals/);
});

test('rows survive the edges of blocks and shards, and keep their line numbers', async () => {
  const expected = Array.from({ length: 50_000 }, (_, i) => i);
  const text = `name,x\r\n${expected.map((i) => `"a,b",${i}\r\n`).join('')}`;
  const inParts = async (path, count) => {
    const parts = [];
    for (let index = 1; index <= count; index++)
      parts.push(await drain((await openRounded(path, {})).part({ index, count })));
    return parts.flat();
  };
  expect((await valuesOf(file('a.csv', text.replaceAll('a,b', 'a\nb')))).join()).toBe(expected.join());
  expect((await inParts(file('a.csv', text), 3)).join()).toBe(expected.join());
  for (const count of [2, 5, 11, 40])
    expect(await inParts(file('a.csv', 'x\r\n1\r\n22\r\n333'), count)).toEqual([1, 22, 333]);
  await expect(inParts(file('a.csv', `${text}c,oops\r\n`), 3)).rejects.toThrow(/line 50002,/);
  await expect(inParts(file('a.csv', 'a,b\n"long text\nx,1\n",2\n'), 2)).rejects.toThrow(/cannot split/);
});

test.for(['Lew', 'Lottery', 'Mavro', 'Michelso', 'NumAcc1', 'NumAcc2', 'NumAcc3', 'NumAcc4', 'PiDigits'])(
  'NIST %s gives its certified mean',
  async (name, context) => {
    const path = needData(context, 'nist', `${name}.dat`);
    const text = readFileSync(path, 'utf8');
    const total = new Accumulator();
    for (const term of await valuesOf(path, { in: 'decimal' })) total.addDecimal(term);
    expect(total.count).toBe(Number(/Number of Observations: +(\d+)/.exec(text)[1]));
    expect(Number((total.round() / total.count).toPrecision(15))).toBe(Number(/ybar: +(\S+)/.exec(text)[1]));
  },
);

test.for([
  ['seattle-weather.csv', 'wind', (line) => line.split(',')[4]],
  ['airports.csv', 'longitude', (line) => line.split(',').at(-1)],
  ['AirQualityUCI-first3000.csv', 'AH', (line) => line.split(';')[13].replace(',', '.')],
])('%s', async ([name, column, cellOf], context) => {
  const path = needData(context, 'csv', name);
  const lines = readFileSync(path, 'utf8').trim().split('\n').slice(1);
  expect(await valuesOf(`${path}:${column}`)).toEqual(lines.map((line) => Number(cellOf(line))));
});
