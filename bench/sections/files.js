import { appendFileSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { npyHeader } from '../../dist/io/binary/npy.js';
import { FP64 } from '../../dist/numbers/formats/names.js';
import { Random } from '../../dist/numbers/formats/random.js';
import { bestTimes, CLI, node, printTable, ratio, usageOf } from '../measure.js';

export const title = 'Reading files with `accumulus sum`, start-up included';

/** The size of each file. ACCUMULUS_BENCH_MB=2000 shows that memory does not grow with it. */
const BYTES = 1e6 * Number(process.env.ACCUMULUS_BENCH_MB ?? 200);
const PLAIN_READER = `let total = 0;
  readline.createInterface({ input: fs.createReadStream(process.argv[1]) }).on('line', (line) => {
    total += Number(line.slice(line.lastIndexOf(',') + 1)) || 0;
  });`;

const random = new Random(1);
const uniform = () => 2 * random.fraction() - 1;
const lines = (make) => Buffer.from(Array.from({ length: 100_000 }, () => `${make()}\n`).join(''));

function fileRow(name, path, header, block, options = []) {
  const repeats = Math.ceil(BYTES / block.length);
  writeFileSync(path, header(repeats));
  for (let i = 0; i < repeats; i++) appendFileSync(path, block);
  const { seconds, megabytes } = usageOf([CLI, 'sum', path, '--threads', '1', ...options], 3);
  const [elapsed] = bestTimes([() => node([CLI, 'sum', path, ...options])]);
  const plain = path.endsWith('.csv') && usageOf(['-e', PLAIN_READER, path], 1);
  const speed = statSync(path).size / 1e6 / seconds;
  const threaded = statSync(path).size / 1e3 / elapsed;
  rmSync(path);
  return [
    name,
    speed.toFixed(0),
    threaded.toFixed(0),
    plain ? ratio(seconds, plain.seconds) : '',
    megabytes.toFixed(0),
  ];
}

export function run() {
  const folder = mkdtempSync(join(tmpdir(), 'accumulus-bench-'));
  const [csv, npy] = ['data.csv', 'data.npy'].map((name) => join(folder, name));
  const doubles = Float64Array.from({ length: 2 ** 17 }, uniform);
  const npyRow = (name, options) =>
    fileRow(
      name,
      npy,
      (repeats) => npyHeader([repeats * doubles.length], FP64, 8),
      Buffer.from(doubles.buffer),
      options,
    );
  const csvRow = (name, header, make, options) =>
    fileRow(name, csv, () => `${header}\n`, lines(make), options);
  try {
    printTable(
      ['File', 'MB/s', 'On threads, by the clock', 'Time over readline and Number', 'Peak MB'],
      [
        csvRow('CSV, one column of 17 digits', 'x', uniform),
        csvRow('CSV, one column of prices', 'x', () => (1000 * random.fraction()).toFixed(2)),
        csvRow('CSV, the last of three columns', 'day,place,x', () => `2026-01-31,"Oslo, NO",${uniform()}`),
        npyRow('.npy, fp64'),
        npyRow('.npy, fp64 with --in e4m3', ['--in', 'e4m3']),
      ],
    );
    writeFileSync(csv, 'x\n0.1\n0.2\n');
    const [bare, small] = bestTimes([() => node(['-e', '0']), () => node([CLI, 'sum', csv])], 2000);
    console.log(
      `\nA small CSV takes ${ratio(small, bare)} times as long as node -e 0 (${bare.toFixed(0)} ms).`,
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}
