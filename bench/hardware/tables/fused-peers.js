import { lutsAndGates, onAsic, rowsFor } from '../measure.js';

export const title = 'Fused dot products against their peers';
export const header = ['Unit', 'LUTs', 'Gates', 'ASIC ns', 'Peer', 'Its LUTs', 'Its gates'];

/** The peers' figures come from the same recipes in Yosys 0.23. */
const DESIGNS = [
  ['`dot2` fp32, `basic`', 'dot2', { format: 'fp32' }, 'HardFloat mul + FMA, two roundings', 4679, 11947],
  [
    '`dot-add` 2 × fp16 + fp32, `late`',
    'dot-add',
    { in: 'fp16', out: 'fp32', arch: 'late' },
    'cvfpu SDOTP',
    1859,
    4934,
  ],
];

export const rows = () =>
  rowsFor(DESIGNS, async ([label, unit, options, ...peer]) => {
    const { luts, gates } = await lutsAndGates(unit, options);
    return [label, luts, gates, (await onAsic(unit, options)).ns, ...peer];
  });
