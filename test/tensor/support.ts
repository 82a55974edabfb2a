import { matmul } from '../../src/index.js';
import { assembleTensorProgram } from '../../src/machines/tensor/assembler/assemble.js';
import { runTensorProgram } from '../../src/machines/tensor/assembler/run.js';
import { codeArray } from '../../src/numbers/formats/bulk.js';

export const assembled = (text) => assembleTensorProgram({ name: 'test.s', text });

export function kernel(name, sizes, mode, array = [2, 2]) {
  return assembled(`.array ${array}\n.precision ${mode.width}\n.kernel ${name}, ${sizes}`);
}

/** A program's only output. */
export function outputOf(program, inputs = {}) {
  const [codes] = runTensorProgram(program, new Map(Object.entries(inputs))).outputs.values();
  return codes;
}

/** The library's product of two matrices of codes. */
export function libraryProduct({ width, format }, a, b, [m, k, n]) {
  const matrix = (codes, shape) => {
    const data = codeArray(width, codes.length);
    data.set(width === 64 ? codes : codes.map(Number));
    return { data, shape, format: format.name };
  };
  return Array.from(matmul(matrix(a, [m, k]), matrix(b, [k, n]), { out: format.name }).data, BigInt);
}
