import { clocked, onAsic, rowsFor } from '../measure.js';

export const title = 'Division and square root in fp32';
export const header = [
  'Unit',
  'Target',
  '`--mhz`',
  'Measured MHz',
  'Latency',
  'Interval',
  'Size',
  'µm² × µs a result',
];

const DESIGNS = [
  ['div', 'recurrence', 'xc7', 300],
  ['div', 'newton', 'xc7', 300],
  ['sqrt', 'recurrence', 'xc7', 300],
  ['div', 'serial', 'asic', undefined],
  ['div', 'serial', 'asic', 270],
];

export const rows = () =>
  rowsFor(DESIGNS, async ([unit, arch, target, mhz]) => {
    const options = { format: 'fp32', arch, mhz };
    const found = await clocked(unit, options, target);
    const row = [`\`${unit}\` \`${arch}\``, target, mhz ?? '', found.mhz, found.latency, found.interval];
    if (target === 'xc7') return [...row, `${found.luts + found.memoryLuts} LUTs, ${found.dsps} DSPs`, ''];
    const { area, ns } = await onAsic(unit, options);
    return [...row, `${area} µm²`, Math.round((area * ns * found.interval) / 1000)];
  });
