import { arrayParts } from '../modules.js';

export const title = 'The parts of the tensor array';
export const header = ['Part', 'In a 4×4 array', 'Area in NAND gates', 'Flip-flops', 'MHz'];

export async function rows() {
  const { element, input, output } = await arrayParts();
  const row = (name, count, { nands, flipFlops, mhz }) => [name, count, nands, flipFlops, mhz];
  return [row('Element', 16, element), row('Input stream', 12, input), row('Output stream', 8, output)];
}
