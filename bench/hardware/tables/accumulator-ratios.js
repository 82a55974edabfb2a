import { cost, fastestMhz } from '../measure.js';

export const title = 'Exact accumulation against its baselines';
export const header = ['Figure', 'Design', 'Baseline', 'Ratio'];

const MATRIX = { format: 'fp32', arch: 'summing-matrix' };

const luts = async (unit, options) => {
  const { luts, memoryLuts } = await cost(unit, options, 'xc7', { clock: false, dsp: true });
  return luts + memoryLuts;
};

const row = (figure, design, baseline) => [figure, design, baseline, (design / baseline).toFixed(2)];

export const rows = async () => [
  row(
    'Fastest MHz at fp32: `exact-dot --arch segmented --segment 16` against `float-dot`',
    await fastestMhz('exact-dot', { format: 'fp32', arch: 'segmented', segment: 16 }),
    await fastestMhz('float-dot', { format: 'fp32' }),
  ),
  row(
    'LUTs at fp32: `exact-dot --arch summing-matrix`, `--transfer 16` against 32',
    await luts('exact-dot', { ...MATRIX, transfer: 16 }),
    await luts('exact-dot', MATRIX),
  ),
  row(
    'LUTs at fp32: `shortened-dot --range 64` against that `exact-dot`',
    await luts('shortened-dot', { ...MATRIX, range: 64 }),
    await luts('exact-dot', MATRIX),
  ),
];
