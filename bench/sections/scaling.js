import { compile } from '../../dist/tools/hls/compile.js';
import { SHAPES } from '../../test/hls/shapes.js';
import { printTable, ratio } from '../measure.js';

export const title = 'Growth of `hls` with its input, in CPU seconds';

const SIZES = [1000, 10_000];

async function cpuSeconds(text) {
  const before = process.cpuUsage();
  await compile('a.c', text, 'vitis');
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

export async function run() {
  const rows = [];
  for (const [name, source] of Object.entries(SHAPES)) {
    const texts = SIZES.map(source);
    const times = [];
    for (const text of texts) times.push(Math.min(await cpuSeconds(text), await cpuSeconds(text)));
    const kilobytes = (texts[1].length / 1000).toFixed(0);
    rows.push([name, ...times.map((time) => time.toFixed(2)), kilobytes, ratio(times[1], times[0])]);
  }
  printTable(['Source', ...SIZES.map((size) => size.toLocaleString('en')), 'kB', 'Growth'], rows);
}
