import { onAsic, rowsFor } from '../measure.js';

export const title = 'Architectures of the fused dot products, in bf16';
export const header = [
  'Unit',
  'Architecture',
  'µm²',
  'ns',
  'Area ratio',
  "Paper's",
  'Delay ratio',
  "Paper's delay ratio",
];

/**
 * The published area and delay, as ratios to the first architecture of the unit. Yao and Sohn measured fp32,
 * and the thesis two bf16 products into fp32.
 */
const GROUPS = [
  [
    { format: 'bf16' },
    ['dot2', 'basic', 1, 1],
    ['dot-tree', 'network', 304_891 / 423_597, 15.02 / 12],
    ['dot2', 'dual-path', 419_253 / 423_597, 11.38 / 12],
    ['dot2', 'early-normalize', 29_159 / 38_654, 2.14 / 2.54],
    ['dot2', 'early-dual-path', 31_472 / 38_654, 1.87 / 2.54],
    ['dot2', 'radix'],
  ],
  [
    { in: 'bf16', out: 'fp32' },
    ['dot-add', 'compressed', 1],
    ['dot-add', 'serial-shift', 1310 / 1298],
    ['dot-add', 'full', 5305 / 1298],
  ],
];

export async function rows() {
  const ratio = (value) => value?.toFixed(2) ?? '';
  const groups = await rowsFor(GROUPS, ([options, ...designs]) => {
    let first;
    return rowsFor(designs, async ([unit, arch, area, delay]) => {
      const ours = await onAsic(unit, { ...options, arch });
      first ??= ours;
      return [
        `\`${unit}\``,
        `\`${arch}\``,
        ours.area,
        ours.ns,
        ...[ours.area / first.area, area, ours.ns / first.ns, delay].map(ratio),
      ];
    });
  });
  return groups.flat();
}
