import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mean, variance } from '../../dist/index.js';
import { Random } from '../../dist/numbers/formats/random.js';
import { bestTimes, CLI, freshCopy, node, printTable, python, ratio, usageOf } from '../measure.js';

export const title = 'Statistics';

function plainMean(values) {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total / values.length;
}

function plainVariance(values) {
  let total = 0;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    total += values[i];
    squares += values[i] * values[i];
  }
  return (squares - (total * total) / values.length) / (values.length - 1);
}

function libraryRow(name, target, values, plainLoop, ours) {
  const plain = freshCopy(plainLoop);
  const [baseline, time] = bestTimes([() => plain(values), () => ours(values)]);
  return [name, ratio(time, baseline), target];
}

const WRITE = `import sys, numpy as np, pyarrow as pa, pyarrow.parquet as pq
path, rows, kind = sys.argv[1], int(sys.argv[2]), sys.argv[3]
random = np.random.default_rng(1)
key = pa.array(random.integers(0, 100_000, rows))
x = random.normal(100, 15, rows) if kind != 'hard' else random.normal(size=rows) * 10 ** random.uniform(-15, 15, rows)
pq.write_table(pa.table({'key': key.cast(pa.string()) if kind == 'text' else key, 'x': x}), path)`;

const DUCKDB = `import sys, duckdb
duckdb.sql('set enable_progress_bar = false')
duckdb.sql(f"copy (select key, fsum(x), avg(x), var_samp(x) from '{sys.argv[1]}' group by key) to '{sys.argv[2]}'")`;

function tableRow(folder, name, rows, kind) {
  const [input, output] = ['in.parquet', 'out.csv'].map((file) => join(folder, file));
  python(WRITE, input, rows, kind);
  const stats = [CLI, 'stats', input, '--by', 'key', '--stat', 'sum,mean,variance', '-o', output];
  const [peer, ours] = bestTimes([() => python(DUCKDB, input, output), () => node(stats)], 10_000);
  return [name, (ours / 1000).toFixed(2), ratio(ours, peer), usageOf(stats, 1).megabytes.toFixed(0)];
}

export function run() {
  const random = new Random(1);
  const values = Float64Array.from({ length: 1e6 }, () => random.fraction());
  printTable(
    ['10^6 fp64', 'Over a plain loop', 'Target'],
    [
      libraryRow('`mean`', 1, values, plainMean, mean),
      libraryRow('`variance`', 2.5, values, plainVariance, variance),
      libraryRow(
        '`variance`, 10^9 added to each',
        '',
        values.map((x) => x + 1e9),
        plainVariance,
        variance,
      ),
    ],
  );
  console.log();
  const folder = mkdtempSync(join(tmpdir(), 'accumulus-bench-'));
  try {
    printTable(
      ['Parquet, 100,000 keys', 'Seconds', "Over DuckDB's", 'Peak MB'],
      [
        tableRow(folder, '2 million rows', 2e6, 'plain'),
        tableRow(folder, 'The same with text keys', 2e6, 'text'),
        tableRow(folder, 'The same over 10^±15', 2e6, 'hard'),
        tableRow(folder, '20 million rows', 2e7, 'plain'),
      ],
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}
