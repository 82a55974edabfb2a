import { toArguments } from '../../../dist/generator/kit/definition/options.js';
import { clocked, rowsFor } from '../measure.js';

export const title = 'Exact dot products without gaps';
export const header = ['Design', 'Measured MHz', 'LUTs', 'Flip-flops', 'DSPs'];

const DESIGNS = [
  ['exact-dot', { in: 'e4m3', gapless: 8, mhz: 340 }],
  ['exact-dot', { in: 'e4m3', lanes: 8, gapless: 8, mhz: 340 }],
  ['exact-dot', { in: 'bf16', gapless: 32, mhz: 320 }],
  ['exact-dot', { in: 'fp32', gapless: 32, mhz: 320 }],
  ['exact-dot', { format: 'fp64', gapless: 256, mhz: 300 }],
  ['block-dot', { in: 'mxfp4', gapless: 8, mhz: 320 }],
  ['matmul-tile', { in: 'e4m3', rows: 8, columns: 8, gapless: 64, mhz: 320 }],
];

export const rows = () =>
  rowsFor(DESIGNS, async ([unit, options]) => {
    const { mhz, luts, flipFlops, dsps } = await clocked(unit, options);
    return [`\`${[unit, ...toArguments(options)].join(' ')}\``, mhz, luts, flipFlops, dsps];
  });
