import { clocked, cost, rowsFor } from '../measure.js';

export const title = 'Low-precision architectures';
export const header = [
  'Unit',
  'Architecture',
  'Cost',
  'Carry cells',
  'Unpipelined MHz',
  'Ratio',
  "Paper's ratio",
];

/** Each unit's options, the recipe that is nearest to its paper's target, and the ratios that the paper reports. */
const STUDIES = [
  [
    'macc',
    { in: 'finite-e4m3', lanes: 8, 'max-terms': 256 },
    'xc7',
    { baseline: 1, segmented: 0.99, external: 0.82, absorbed: 0.9 },
  ],
  ['scaled-dot', {}, 'gates', { late: 1, early: 0.6 }],
];

async function study([unit, options, target, published]) {
  let first;
  return await rowsFor(Object.entries(published), async ([arch, ratio]) => {
    const { luts, gates, carries = '' } = await cost(unit, { ...options, arch }, target);
    const [size, measure] = target === 'gates' ? [gates, 'gates'] : [luts, 'LUTs'];
    first ??= size;
    return [
      `\`${unit}\``,
      `\`${arch}\``,
      `${size} ${measure}`,
      carries,
      (await clocked(unit, { ...options, arch }, target === 'gates' ? 'asic' : target)).mhz,
      (size / first).toFixed(2),
      ratio.toFixed(2),
    ];
  });
}

export const rows = async () => (await rowsFor(STUDIES, study)).flat();
