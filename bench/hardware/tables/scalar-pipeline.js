import { cost, rowsFor } from '../measure.js';

export const title = 'The fp16 fma, pipelined';
export const header = ['`--latency`', 'Gates', 'Flip-flops', 'Path', 'Share of the combinational path'];

export async function rows() {
  const measure = (latency) => cost('fma', { format: 'fp16', latency }, 'gates');
  const combinational = await measure(0);
  return rowsFor([0, 2, 4], async (latency) => {
    const { gates, flipFlops, depth } = await measure(latency);
    return [latency, gates, flipFlops, depth, (depth / combinational.depth).toFixed(2)];
  });
}
