import { findUnit } from '../../../dist/catalogue.js';
import { elaborate } from '../../../dist/generator/flow/elaborate.js';
import { settle } from '../../../dist/generator/flow/settle.js';
import { countGates } from '../count-gates.js';

export const title = 'One posit-vma against a unit for each precision';
export const header = ['`--precision`', 'Lanes', 'Gates', 'Flip-flops'];

export function rows() {
  const measure = (precision, lanes) => {
    const { gates, flipFlops } = countGates(elaborate(settle(findUnit('posit-vma'), { precision })).circuit);
    return [precision, lanes, gates, flipFlops];
  };
  const separate = [8, 16, 32, 64].map((bits) => measure(String(bits), 64 / bits));
  const totals = [2, 3].map((column) => separate.reduce((sum, row) => sum + row[column], 0));
  const shared = measure('dynamic', 'any');
  const ratios = totals.map((total, i) => (shared[2 + i] / total).toFixed(2));
  return [...separate, ['all four', '', ...totals], shared, ['dynamic ÷ all four', '', ...ratios]];
}
