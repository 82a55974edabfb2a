import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { afterAll, describe, expect, test } from 'vitest';
import { InputError } from '../../src/index.js';
import { loadTensor } from '../../src/io/index.js';
import { Random } from '../../src/numbers/formats/random.js';
import { file, valuesOf } from '../io/files.js';
import { refusal, run, runJson } from '../support/cli.js';
import { needData } from '../support/needs.js';
import { needPython } from '../support/python.js';
import { scratch } from '../support/scratch.js';

describe('on files that pyarrow, DuckDB and Polars wrote', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'accumulus-test-'));
  afterAll(() => rmSync(cwd, { recursive: true }));
  const BY = ['--by', 'key', '--by', 'day'];
  const needLibraries = (context) => needPython(context, 'numpy', 'pyarrow', 'duckdb', 'polars');

  /** The rows that exact fractions give. */
  function prepare(context) {
    const python = needLibraries(context);
    if (readdirSync(cwd).length === 0)
      python(readFileSync(new URL('../io/columnar.py', import.meta.url), 'utf8'), { cwd });
    return JSON.parse(readFileSync(join(cwd, 'wanted.json'), 'utf8'), (_, value) =>
      typeof value === 'number' ? String(value) : value,
    );
  }
  /** Python cannot tell a group's type from no values. */
  const filled = (rows) => rows.filter(({ count }) => count !== '0');

  test.for([
    'pyarrow.parquet',
    'v2.parquet',
    'duckdb.parquet',
    'polars.parquet',
    'polars.arrow',
    'lz4.feather',
    'zstd.arrows',
    'table.csv',
  ])('every statistic of %s is exact', (name, context) => {
    const wanted = prepare(context).filter(
      ({ column }) => name !== 'table.csv' || ['hard', 'offset', 'big'].includes(column),
    );
    expect(filled(runJson(['stats', name, ...BY], { cwd }).rows)).toEqual(filled(wanted));
  });

  test.for(['pyarrow.parquet', 'table.csv', 'table.csv.gz'])(
    'shards and threads of %s give the bits of one run',
    (name, context) => {
      prepare(context);
      file('table.csv.gz', gzipSync(readFileSync(join(cwd, 'table.csv'))), cwd);
      for (const k of [1, 2])
        runJson(['stats', name, ...BY, '--shard', `${k}/2`, '--threads', `${k}`, '--partial', `p${k}`], {
          cwd,
        });
      expect(runJson(['merge', 'p2', 'p1'], { cwd })).toEqual(runJson(['stats', name, ...BY], { cwd }));
    },
  );

  test('groups come in the order of their rows, whatever that of a dictionary', (context) => {
    prepare(context);
    needLibraries(context)(
      `import pyarrow as pa, pyarrow.feather as f
f.write_feather(pa.table({'k': pa.DictionaryArray.from_arrays([0, 3, 1, 0, 1], list('abcd')), 'x': [1, 2, 3, 4, 5]}), 'order.arrow')`,
      { cwd },
    );
    const { rows } = runJson(['stats', 'order.arrow', '--by', 'k'], { cwd });
    expect(rows.map(({ key, sum }) => key + sum)).toEqual(['a5', 'd2', 'b8']);
  });

  test('other commands read them, and name a column that they cannot take', async (context) => {
    const sum = prepare(context)
      .filter(({ column }) => column === 'unsigned')
      .reduce((total, row) => total + Number(row.sum), 0);
    expect(
      runJson(['sum', '-', '--column', 'unsigned'], { input: readFileSync(join(cwd, 'duckdb.parquet')) })
        .value,
    ).toBe(String(sum));
    expect(await valuesOf(join(cwd, 'lz4.feather:hard'))).toEqual(
      await valuesOf(join(cwd, 'table.csv:hard')),
    );
    await expect(valuesOf(join(cwd, 'v2.parquet:nested'))).rejects.toThrow(
      /column "nested": it holds nested values/,
    );
    await expect(valuesOf(join(cwd, 'polars.arrow:key'))).rejects.toThrow(/column "key": it holds text/);
    await expect(loadTensor(join(cwd, 'v2.parquet'))).rejects.toThrow(/the null in row \d+ leaves a hole/);
  });

  test('damage is refused, and names its column', async (context) => {
    prepare(context);
    const random = new Random(1);
    const messages = [];
    for (const name of ['pyarrow.parquet', 'duckdb.parquet', 'lz4.feather']) {
      const bytes = readFileSync(join(cwd, name));
      await expect(valuesOf(file('bad', bytes.subarray(0, -20), cwd), { column: ['hard'] })).rejects.toThrow(
        /cut off/,
      );
      for (let i = 0; i < 30; i++) {
        const at = i % 2 ? random.between(8, bytes.length - 50) : bytes.length - random.between(50, 1500);
        await valuesOf(file('bad', Buffer.from(bytes).fill(random.between(0, 255), at, at + 9), cwd), {
          column: ['hard'],
        }).catch((error) => {
          expect(error).toBeInstanceOf(InputError);
          messages.push(error.message);
        });
      }
    }
    expect(messages.join('\n')).toMatch(/column "hard": it is damaged/);
  });

  test('pyarrow and DuckDB read the Parquet that it writes', (context) => {
    const wanted = prepare(context).filter(({ column }) => column === 'money');
    runJson(['stats', 'duckdb.parquet:money', ...BY, '-o', 'out.parquet'], { cwd });
    const script = `import duckdb, json, pyarrow.parquet as pq
rows = pq.read_table('out.parquet').to_pylist()
assert [row['sum'] for row in rows] == [total for total, in duckdb.sql("select sum from 'out.parquet'").fetchall()]
print(json.dumps([[row['key'], row['count'], str(row['sum']), row['mean']] for row in rows if row['count']]))`;
    expect(JSON.parse(needLibraries(context)(script, { cwd }))).toEqual(
      filled(wanted).map(({ key, count, sum, mean }) => [key[0], Number(count), sum, Number(mean)]),
    );
  });
});

test.for(['Lew', 'Lottery', 'Mavro', 'Michelso', 'NumAcc1', 'NumAcc2', 'NumAcc3', 'NumAcc4', 'PiDigits'])(
  "NIST's %s has all 15 certified digits",
  (name, context) => {
    const path = needData(context, 'nist', `${name}.dat`);
    const certified = (label) =>
      Number(new RegExp(` ${label}:\\s+(\\S+)`).exec(readFileSync(path, 'utf8'))[1]);
    const [{ mean, sd }] = runJson(['stats', path, '--in', 'decimal']).rows;
    expect([mean, sd].map((text) => Number(Number(text).toPrecision(15)))).toEqual(
      ['ybar', 's'].map(certified),
    );
  },
);

test('money keeps its places, and keys stay text', () => {
  const input = 'shop;price\n007;0,10\n=A1;1,5\n;2\n007;0,20\nNA;\n';
  const words = ['stats', '-', '--by', 'shop', '--in', 'decimal', '--stat', 'count,sum,mean,max', '-o', '-'];
  expect(run(words, { input }).stdout.split('\n')).toEqual([
    'shop,column,count,sum,mean,max',
    '"007","price",2,0.30,0.15,0.20',
    `"'=A1","price",1,1.50,1.5,1.50`,
    '"","price",1,2.00,2,2.00',
    '"NA","price",0,0.00,NaN,NaN',
    '',
  ]);
});

test('threads agree where shares differ in places, or a quoted cell spans them', () => {
  const places = file('a.csv', `k,x\n${'a,1.5\n'.repeat(50)}${'a,-0.001\n'.repeat(30)}b,inf\n`);
  const spanning = file('b.csv', `k,x\na,1\n"${'long\n'.repeat(50)}key",2\nb,3\n`);
  for (const path of [places, spanning]) {
    const stats = (threads) => runJson(['stats', path, '--by', 'k', '--in', 'decimal', '--threads', threads]);
    expect(stats('3')).toEqual(stats('1'));
  }
});

test('parts that version 1 stored still merge', () => {
  const parts = [1, 2].map((k) =>
    fileURLToPath(new URL(`../fixtures/stats-v1-part${k}.state`, import.meta.url)),
  );
  expect(runJson(['merge', ...parts]).rows).toMatchObject([
    { key: ['a'], count: '3', sum: '0.1', min: '-1e+300' },
    { key: ['b'], count: '2', mean: '2', variance: '2' },
  ]);
});

test.for([
  ['--by nowhere', /no column "nowhere"/],
  ['--stat median', /one of count/],
  ['--by k --by x', /no numeric column besides its keys/],
  ['-o out.xlsx', /must end in .csv/],
])('stats %s is refused', ([words, message]) => {
  expect(refusal(['stats', '-', ...words.split(' ')], { cwd: scratch(), input: 'k,x\na,1\n' })).toMatch(
    message,
  );
});
