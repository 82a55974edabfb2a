import { findUnit } from '../../../dist/catalogue.js';
import { bySize } from '../../../dist/tools/explore/smallest.js';
import { clocked, rowsFor } from '../measure.js';

export const title = 'The smallest method for each activation';
const BITS = [8, 12, 16];
export const header = ['Function', ...BITS.flatMap((bits) => [`${bits} bits`, 'MHz', 'Thesis'])];

const THESIS = {
  tanh: ['table', 'degree 1', 'degree 1'],
  sigmoid: ['table', 'degree 2', 'degree 2'],
  gelu: ['table', 'table', 'degree 1'],
  elu: ['table', 'degree 1', 'degree 1'],
  silu: ['table', 'degree 1', 'degree 1'],
  'exp-neg': ['table', 'degree 2', 'degree 2'],
};

export const rows = () =>
  rowsFor(Object.entries(THESIS), async ([name, choices]) => {
    const cells = await rowsFor(BITS.entries(), async ([i, bits]) => {
      console.error(`${name} on ${bits} bits`);
      const [{ variant, params, size }] = await bySize(findUnit('function'), {
        function: name,
        bits,
        target: 'gates',
        'time-limit': 5,
      });
      const { mhz } = await clocked('function', params);
      return [`${variant.degree ? `degree ${variant.degree}` : variant.arch}, ${size}`, mhz, choices[i]];
    });
    return [name, ...cells.flat()];
  });
