/** `npm start`: the main job on the shipped samples, through the commands that a user would type. */
import { fileURLToPath } from 'node:url';
import { runProgram } from './generator/flow/programs.js';
import { shellLine } from './generator/flow/verilog.js';
import { model } from './hardware.js';
import { dot, format } from './index.js';
import { loadTensor } from './io/index.js';
import { textTable } from './tools/report/table.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const TRADES = 'examples/data/trades.csv';
const COLUMNS = [`${TRADES}:quantity`, `${TRADES}:price`];

function plainDot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The best of many batches, so that neither warm-up nor other programs count. */
function microseconds(work: () => number): string {
  const batch = 50;
  let best = Number.POSITIVE_INFINITY;
  let checksum = 0;
  for (let round = 0; round < 200; round++) {
    const started = performance.now();
    for (let i = 0; i < batch; i++) checksum += work();
    best = Math.min(best, performance.now() - started);
  }
  return Number.isNaN(checksum) ? '-' : `${((1000 * best) / batch).toFixed(1)} µs`;
}

async function accumulus(...words: string[]): Promise<void> {
  console.log(`\n$ ${shellLine(['npx', 'accumulus', ...words])}`);
  const { ok } = await runProgram(process.execPath, ['dist/cli/main.js', ...words], ROOT, {
    onLine: console.log,
  });
  if (!ok) process.exit(1);
}

process.stdout.on('error', () => process.exit());
process.chdir(ROOT);
const [quantity, price] = (await Promise.all(COLUMNS.map((column) => loadTensor(column)))).map(
  ({ data }) => data as Float64Array,
);

console.log(`1. The total value of ${quantity.length} trades that mostly cancel (${TRADES})\n`);
const ways = { 'plain loop': () => plainDot(quantity, price), accumulus: () => dot(quantity, price) };
const rows = Object.entries(ways).map(([name, work]) => [name, String(work()), microseconds(work)]);
console.log(textTable(['', 'quantity · price', 'time'], rows));

console.log('\n2. The same bits from hardware');
await accumulus('gen', 'exact-dot', '--format', 'fp64', '--max-terms', '4096', '--force', '-o', 'tour/dot');
await accumulus('verify', 'tour/dot', '--data', ...COLUMNS);
const fp64 = format('fp64');
const items = Array.from(quantity, (a, i) => ({ a: fp64.encode(a), b: fp64.encode(price[i]) }));
const { result } = model('exact-dot', { format: 'fp64', 'max-terms': 4096 })(items);
console.log(`The unit gives 0x${result.toString(16)}, which is ${fp64.decode(result)}.`);

console.log('\n3. The cheapest unit for a small FP8 layer (Yosys needs a moment)');
await accumulus(
  ...['explore', 'examples/data/inputs.csv', 'examples/data/weights.csv', '--in', 'e4m3', '--out', 'bf16'],
  ...[
    '--units',
    'exact-dot,float-dot,window-dot',
    '--max-ulp',
    '1',
    '--synth',
    '2',
    '-o',
    'tour/report.html',
  ],
);

console.log(`
Now with your own files:
  npx accumulus sum data.csv --column NAME
  npx accumulus dot data.csv --column X --column Y
  npx accumulus gen exact-dot --format fp64 -o unit
  npx accumulus verify unit --data data.csv:X data.csv:Y
  npx accumulus explore inputs.npy weights.npy --in e4m3 -o report.html`);
