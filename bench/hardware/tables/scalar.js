import { lutsAndGates, onAsic, rowsFor } from '../measure.js';

export const title = 'Scalar operators';
export const header = ['Unit', 'LUTs', 'Gates', 'ASIC ns', 'Peer', 'Its LUTs', 'Its gates'];

/** The peer with the fewest LUTs that does the same job, by the same recipes in Yosys 0.23. */
const DESIGNS = [
  ['add', 'fp32', 'HardFloat', 818, 2262],
  ['add', 'fp64', 'HardFloat', 2028, 5445],
  ['mul', 'fp32', 'HardFloat', 2012, 4916],
  ['fma', 'fp16', 'cvfpu', 879, 2058],
  ['fma', 'fp32', 'cvfpu', 2488, 6251],
  ['add', 'posit16', 'Flo-Posit', 351, 777],
  ['mul', 'posit16', 'Flo-Posit', 778, 1844],
];

export const rows = () =>
  rowsFor(DESIGNS, async ([unit, format, ...peer]) => {
    const { luts, gates } = await lutsAndGates(unit, { format });
    return [`\`${unit}\` ${format}`, luts, gates, (await onAsic(unit, { format })).ns, ...peer];
  });
