import { clocked, onAsic } from '../measure.js';

/** Area and delay in standard cells, as ratios of one design to another. */
async function ratios([unit, options], [baseUnit, baseOptions]) {
  const [ours, base] = [await onAsic(unit, options), await onAsic(baseUnit, baseOptions)];
  const [area, delay] = [ours.area / base.area, ours.ns / base.ns];
  return { area, delay, 'area × period': area * delay };
}

function toTraditional(paper, arch, figures, flush = true) {
  const options = { format: 'fp32', flush };
  const design = arch === 'network' ? ['dot-tree', options] : ['dot2', { ...options, arch }];
  return {
    paper,
    comparison: `\`${design[0]} ${arch}\` to \`traditional\`, fp32${flush ? ', `--flush`' : ''}`,
    figures,
    measure: () => ratios(design, ['dot2', { ...options, arch: 'traditional' }]),
  };
}

const bothWays = (...claim) => [toTraditional(...claim), toTraditional(...claim, false)];

function toCompressed(arch, area) {
  const options = { in: 'bf16', out: 'fp32' };
  return {
    paper: 'Desrentes',
    comparison: `\`dot-add ${arch}\` to \`compressed\`, two bf16 products into fp32`,
    figures: { area },
    measure: () => ratios(['dot-add', { ...options, arch }], ['dot-add', { ...options, arch: 'compressed' }]),
  };
}

export const claims = [
  ...bothWays('Yao', 'dual-path', { delay: 11.38 / 12, area: 419_253 / 423_597 }),
  toTraditional('Yao', 'network', { delay: 15.02 / 12, area: 304_891 / 423_597 }),
  ...bothWays('Sohn', 'early-normalize', { delay: 2.14 / 2.54, area: 29_159 / 38_654 }),
  ...bothWays('Sohn', 'early-dual-path', { delay: 1.87 / 2.54, area: 31_472 / 38_654 }),
  toTraditional('Babu', 'radix', { 'area × period': 58.79 / 63.64 }),
  toCompressed('full', 5305 / 1298),
  toCompressed('serial-shift', 1310 / 1298),
  {
    paper: 'Kadric',
    comparison: '`two-sum` to `add`, fp64 in seven stages',
    figures: { clock: 1, LUTs: 2252 / 1517 },
    async measure() {
      const options = { format: 'fp64', latency: 7 };
      const [ours, base] = [await clocked('two-sum', options), await clocked('add', options)];
      return { clock: ours.mhz / base.mhz, LUTs: ours.luts / base.luts };
    },
  },
];
