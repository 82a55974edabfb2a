import { findUnit } from '../../../dist/catalogue.js';
import { elaborate } from '../../../dist/generator/flow/elaborate.js';
import { settle } from '../../../dist/generator/flow/settle.js';
import { cost, fastestMhz, rowsFor } from '../measure.js';

export const title = 'exact-sum in each architecture';
export const header = [
  'Format',
  'Architecture',
  'LUTs',
  'Flip-flops',
  'RAM bits',
  'Fastest MHz',
  'Cycles per term',
  'Readout cycles',
];

const DESIGNS = ['fp32', 'fp64'].flatMap((format) =>
  findUnit('exact-sum').architectures.map(({ name }) => [format, name]),
);

export const rows = () =>
  rowsFor(DESIGNS, async ([format, arch]) => {
    const options = { format, arch };
    const { luts, memoryLuts, flipFlops } = await cost('exact-sum', options);
    const { circuit, latency, interval } = elaborate(settle(findUnit('exact-sum'), options));
    // A memory with a second write port is a register file, and counts among the flip-flops.
    const rams = circuit.signals.filter(({ op, operands }) => op.kind === 'ram' && operands.length === 3);
    const ramBits = rams.reduce((bits, { op, width }) => bits + op.depth * width, 0);
    const timing = latency === null ? ['1 + stalls', 'varies'] : [interval, latency - interval];
    return [
      format,
      `\`${arch}\``,
      luts + memoryLuts,
      flipFlops,
      ramBits,
      await fastestMhz('exact-sum', { ...options, segment: arch === 'plain' ? undefined : 32 }),
      ...timing,
    ];
  });
