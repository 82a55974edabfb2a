const wide = (chunks: number): number => Math.ceil(chunks / 2);
const rounding = (precision: number): number => Math.ceil(precision / 128);

/**
 * The paper gives no formulas, so these are the cycles of `vp-fpu` from issue to result. Operands count
 * 64-bit chunks, and transfers the 128-bit lines that they touch.
 */
export const LATENCY = {
  move: 3,
  toIeee: 8,
  fromIeee: 5,
  compare: (a: number, b: number): number => 3 + wide(Math.max(a, b)),
  add: (a: number, b: number, precision: number): number => 10 + wide(Math.max(a, b)) + rounding(precision),
  multiply: (a: number, b: number, precision: number): number => 8 + a * b + rounding(precision),
  load: (lines: number): number => 8 + 2 * lines,
  store: (lines: number, precision: number): number => 10 + lines + rounding(precision),
};
