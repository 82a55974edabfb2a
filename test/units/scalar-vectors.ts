import { scalarFormat } from '../../src/numbers/formats/names.js';
import { MODE_CODES } from '../../src/numbers/formats/rounding.js';
import { TESTFLOAT_MODES, testFloatVectors } from '../support/testfloat.js';

const ALL = Object.keys(TESTFLOAT_MODES);

/** Each TestFloat function that we have a unit for: the unit, its formats, and the modes with vectors. */
export const TESTFLOAT = [
  ['f16_add', 'add', 'fp16', 'fp16', ['rne']],
  ['f16_mul', 'mul', 'fp16', 'fp16', ['rne']],
  ['f16_mulAdd', 'fma', 'fp16', 'fp16', ['rne']],
  ['f32_add', 'add', 'fp32', 'fp32', ALL],
  ['f32_mul', 'mul', 'fp32', 'fp32', ['rne']],
  ['f32_mulAdd', 'fma', 'fp32', 'fp32', ALL],
  ['f64_add', 'add', 'fp64', 'fp64', ['rne']],
  ['f64_mul', 'mul', 'fp64', 'fp64', ['rne']],
  ['f64_mulAdd', 'fma', 'fp64', 'fp64', ['rne']],
  ['f64_to_f16', 'convert', 'fp64', 'fp16', ALL],
  ['f64_to_f32', 'convert', 'fp64', 'fp32', ALL],
].map(([name, unit, input, out, modes]) => ({ name, unit, modes, options: { in: input, out, flags: true } }));

/** The vectors as cases. TestFloat's NaNs carry payloads, and ours is the canonical one. */
export function testFloatCases(context, { name, options }, mode, dynamic) {
  const format = scalarFormat(options.out);
  return testFloatVectors(context, name, mode).map(({ operands, result, flags }) => {
    const item = Object.fromEntries(operands.map((code, i) => ['abc'[i], code]));
    return {
      items: [dynamic ? { ...item, mode: BigInt(MODE_CODES[mode]) } : item],
      wanted: { result: format.value(result).kind === 'nan' ? format.nanCode : result, flags: BigInt(flags) },
    };
  });
}
