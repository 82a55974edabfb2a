import { rowsFor } from '../measure.js';
import { wholeUnit } from '../modules.js';

export const title = 'One posit-vma against a unit for each precision';
export const header = ['`--precision`', 'Lanes', 'Area in NAND gates', 'Flip-flops', 'MHz'];

async function measure(precision, lanes) {
  const { nands, flipFlops, mhz } = await wholeUnit('posit-vma', { precision });
  return [precision, lanes, nands, flipFlops, mhz];
}

export async function rows() {
  const separate = await rowsFor([8, 16, 32, 64], (bits) => measure(String(bits), 64 / bits));
  const totals = [2, 3].map((column) => separate.reduce((sum, row) => sum + row[column], 0));
  const shared = await measure('dynamic', 'any');
  const ratios = totals.map((total, i) => (shared[2 + i] / total).toFixed(2));
  return [...separate, ['all four', '', ...totals, ''], shared, ['dynamic ÷ all four', '', ...ratios, '']];
}
