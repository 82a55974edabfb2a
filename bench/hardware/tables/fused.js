import { findUnit } from '../../../dist/catalogue.js';
import { onAsic, rowsFor } from '../measure.js';

export const title = 'Two fp32 products, in standard cells';
export const header = ['Design', 'µm²', 'ns', 'µm² with `--flush`', 'ns with `--flush`'];

const DESIGNS = [
  ...findUnit('dot2').architectures.map(({ name }) => ['dot2', name]),
  ['dot-tree', 'network'],
];

export const rows = () =>
  rowsFor(DESIGNS, async ([unit, arch]) => {
    const both = await rowsFor([false, true], (flush) => onAsic(unit, { format: 'fp32', arch, flush }));
    return [`\`${unit} --arch ${arch}\``, ...both.flatMap(({ area, ns }) => [area, ns])];
  });
