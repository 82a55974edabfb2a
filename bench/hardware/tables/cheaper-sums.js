import { toArguments } from '../../../dist/generator/kit/definition/options.js';
import { model } from '../../../dist/hardware.js';
import { format, sum } from '../../../dist/index.js';
import { Random } from '../../../dist/numbers/formats/random.js';
import { cost, fastestMhz, rowsFor } from '../measure.js';

export const title = 'Sums in fp32, by cost and error';
export const header = ['Design', 'LUTs', 'Flip-flops', 'Fastest MHz', 'Worst ulp', 'Correctly rounded'];

const DESIGNS = [
  ['float-sum', {}],
  ['window-sum', { msb: 19, lsb: -34, 'input-msb': 13 }],
  ['pairwise-sum', { arch: 'chain' }],
  ['pairwise-sum', { arch: 'shared' }],
  ['pairwise-sum', { arch: 'shared', 'short-queues': true }],
  ['group-sum', { arch: 'serial' }],
  ['group-sum', { arch: 'parallel', group: 4 }],
  ['group-sum', { arch: 'parallel', group: 4, 'join-stages': 8 }],
  ['delayed-sum', { arch: 'stalling' }],
  ['delayed-sum', { arch: 'chunked', 'max-terms': 1024 }],
  ['high-radix-sum', {}],
  ['exact-sum', { arch: 'adder-row' }],
];

const fp32 = format('fp32');
const random = new Random(1);
const normal = () =>
  Math.sqrt(-2 * Math.log(1 - random.fraction())) * Math.cos(2 * Math.PI * random.fraction());
const SETS = Array.from({ length: 200 }, () =>
  Float32Array.from({ length: 1000 }, () => normal() * 2 ** random.between(-10, 10)),
);

function errors(unit, options) {
  const run = model(unit, options);
  const lanes = options.group ?? 1;
  return SETS.map((values) => {
    const codes = Array.from(values, (value) => fp32.encode(value));
    const items = Array.from({ length: codes.length / lanes }, (_, i) => ({
      a: codes.slice(i * lanes, (i + 1) * lanes).reduce((word, code) => (word << 32n) | code),
    }));
    return Math.abs(
      Number(fp32.ordinal(run(items).result) - fp32.ordinal(fp32.encode(sum(values, { out: 'fp32' })))),
    );
  });
}

export const rows = () =>
  rowsFor(DESIGNS, async ([unit, options]) => {
    const { luts, memoryLuts, flipFlops } = await cost(unit, options);
    const ulps = errors(unit, options);
    const correct = `${(100 * ulps.filter((error) => error === 0).length) / ulps.length}%`;
    const name = `\`${[unit, ...toArguments(options)].join(' ')}\``;
    return [name, luts + memoryLuts, flipFlops, await fastestMhz(unit, options), Math.max(...ulps), correct];
  });
