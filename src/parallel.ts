export { matmul, type ParallelMatmulOptions } from './numbers/exact/workers/matmul.js';
export { dot, type ParallelOptions, sum } from './numbers/exact/workers/sums.js';
