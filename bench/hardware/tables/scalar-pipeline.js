import { clocked, rowsFor } from '../measure.js';

export const title = 'Units for a clock on xc7';
export const header = ['Unit', '`--mhz`', 'Measured MHz', 'Latency', 'LUTs', 'Flip-flops', 'DSPs'];

const DESIGNS = [
  ['add', { format: 'fp32' }, 200],
  ['add', { format: 'fp32' }, 380],
  ['mul', { format: 'fp32' }, 330],
  ['fma', { format: 'fp32' }, 200],
  ['fma', { format: 'fp32' }, 330],
  ['fma', { format: 'fp64' }, 300],
  ['int-dot', { in: 'int8', lanes: 8 }, 380],
];

export const rows = () =>
  rowsFor(DESIGNS, async ([unit, options, mhz]) => {
    const found = await clocked(unit, { ...options, mhz, registered: true });
    const name = `\`${unit}\` ${options.format ?? `${options.lanes} × ${options.in}`}`;
    return [name, mhz, found.mhz, found.latency, found.luts + found.memoryLuts, found.flipFlops, found.dsps];
  });
