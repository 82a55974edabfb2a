export { matmul, type ParallelMatmulOptions } from './exact/workers/matmul.js';
export { dot, type ParallelOptions, sum } from './exact/workers/sums.js';
