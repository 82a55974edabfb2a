import { onAsic, rowsFor } from '../measure.js';

export const title = 'Combinational fp32 operators in standard cells';
export const header = ['Unit', 'µm²', 'ns', "HardFloat's µm²", "HardFloat's ns"];

/** HardFloat by the same recipe. */
const DESIGNS = [
  ['add', '100192; 77985 without conversions', '9.18; 6.06'],
  ['mul', 256799, 9.45],
  ['fma', 368097, 14.31],
];

export const rows = () =>
  rowsFor(DESIGNS, async ([unit, ...peer]) => {
    const { area, ns } = await onAsic(unit, { format: 'fp32' });
    return [`\`${unit}\``, area, ns, ...peer];
  });
