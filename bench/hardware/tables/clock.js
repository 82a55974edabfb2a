import { findUnit } from '../../../dist/catalogue.js';
import { elaborate } from '../../../dist/generator/flow/elaborate.js';
import { settle } from '../../../dist/generator/flow/settle.js';
import { cost, rowsFor } from '../measure.js';

export const title = 'Requested and routed clock on iCE40';
export const header = ['Unit', 'Requested MHz', 'Latency', 'Routed MHz', 'Routed / requested'];

const DESIGNS = [
  ['add', { format: 'fp32' }],
  ['fma', { format: 'fp16' }],
  ['exact-dot', { in: 'e4m3', 'max-terms': 1024 }],
  // The delay model was fitted without these.
  ['fma', { format: 'bf16' }],
  ['mul', { format: 'posit16' }],
  ['dot-add', { in: 'e4m3', out: 'fp16' }],
].flatMap((design) => [40, 80].map((mhz) => [...design, mhz]));

export const rows = () =>
  rowsFor(DESIGNS, async ([unit, given, mhz]) => {
    const options = { ...given, mhz, target: 'ice40' };
    const routed = (await cost(unit, options, 'ice40')).mhz;
    if (!routed) throw new Error('this table needs nextpnr-ice40');
    const { latency } = elaborate(settle(findUnit(unit), options));
    return [
      `\`${unit}\` ${given.format ?? given.in}`,
      mhz,
      latency,
      routed.toFixed(1),
      (routed / mhz).toFixed(2),
    ];
  });
