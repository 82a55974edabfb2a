import { bySize } from '../../../dist/tools/explore/smallest.js';
import { rowsFor } from '../measure.js';

export const title = 'The smallest method for each activation';
export const header = ['Function', '8 bits', 'Thesis', '12 bits', 'Thesis', '16 bits', 'Thesis'];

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
    const cells = await rowsFor([8, 12, 16].entries(), async ([i, bits]) => {
      console.error(`${name} on ${bits} bits`);
      const [{ variant, size }] = await bySize('function', {
        function: name,
        bits,
        target: 'gates',
        'time-limit': 5,
      });
      return [`${variant.degree ? `degree ${variant.degree}` : variant.arch}, ${size}`, choices[i]];
    });
    return [name, ...cells.flat()];
  });
