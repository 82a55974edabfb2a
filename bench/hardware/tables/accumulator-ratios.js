import { cost, fastestMhz } from '../measure.js';

export const title = 'Exact accumulation against its baselines';
export const header = ['Figure', 'Design', 'Baseline', 'Ratio'];

const luts = async (unit, options) => {
  const { luts, memoryLuts } = await cost(unit, options);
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
    'LUTs at fp64: `exact-sum --arch stalling` against `plain`',
    await luts('exact-sum', { format: 'fp64', arch: 'stalling' }),
    await luts('exact-sum', { format: 'fp64', arch: 'plain' }),
  ),
  row(
    'LUTs at fp64: `two-sum` against `add`',
    await luts('two-sum', { format: 'fp64' }),
    await luts('add', { format: 'fp64' }),
  ),
];
