export { gpuDot } from './product.js';
export { findGpuUnit, type GpuUnit, gpuUnitsFor } from './units.js';
