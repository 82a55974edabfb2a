import { checkProgram } from '../array/check.js';
import type { Geometry, Program } from '../array/program.js';
import type { Mode } from '../modes.js';
import { covariance } from './covariance.js';
import { Mapping } from './mapping.js';
import { convolution, gemm, matmul, matmulTransposed, outer } from './products.js';
import { dot, gradientStep } from './reductions.js';

export interface Kernel {
  readonly sizes: readonly { readonly name: string; readonly least: number }[];
  map(mapping: Mapping, sizes: readonly number[]): void;
}

function kernel(map: Kernel['map'], least: Readonly<Record<string, number>>): Kernel {
  return { map, sizes: Object.entries(least).map(([name, value]) => ({ name, least: value })) };
}

export const KERNELS: Readonly<Record<string, Kernel>> = {
  matmul: kernel(matmul, { rows: 1, depth: 1, columns: 1 }),
  dot: kernel(dot, { length: 1 }),
  outer: kernel(outer, { rows: 1, columns: 1 }),
  convolution: kernel(convolution, { height: 3, width: 3 }),
  gradient: kernel(gradientStep, { samples: 1, features: 1 }),
  covariance: kernel(covariance, { samples: 2, features: 1 }),
  matmul_transposed: kernel(matmulTransposed, { rows: 1, depth: 1, columns: 1 }),
  gemm: kernel(gemm, { rows: 1, depth: 1, columns: 1 }),
};

/** A kernel as a program for these sizes, this array and this precision. */
export function mapKernel(name: string, sizes: readonly number[], geometry: Geometry, mode: Mode): Program {
  const mapping = new Mapping(geometry, mode);
  KERNELS[name].map(mapping, sizes);
  checkProgram(mapping);
  return mapping;
}
