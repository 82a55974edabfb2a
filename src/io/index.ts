export { loadSparseMatrix, loadTensor, type Tensor } from './load.js';
export { saveTensor } from './save.js';
export type { ReadOptions, SparseMatrix } from './source.js';
