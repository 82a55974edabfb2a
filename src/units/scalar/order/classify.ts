import { unpack } from '../../../generator/blocks/index.js';
import { anyOf, pack } from '../../../generator/hdl/index.js';
import { anyCode, cornerCodes } from '../../../generator/kit/cases/codes.js';
import { operatorUnit } from '../../../generator/kit/definition/define.js';
import { operandTerm } from '../../../generator/kit/model/rounded-result.js';
import { isZero, leadingExponent } from '../../../numbers/formats/exact-value.js';
import { FloatFormat } from '../../../numbers/formats/float.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { FORMATS, readFormat } from './order.js';

export const classify = operatorUnit<ScalarFormat>({
  name: 'classify',
  summary: 'what kind of value a is',
  architectures: [
    {
      name: 'plain',
      summary: 'decodes the fields',
      plan: (format) => ({
        build({ a }) {
          const x = unpack(a, format);
          const isNormal = x.significand.msb.and(x.isInfinity.not());
          const isSubnormal = anyOf(x.significand.msb, x.isZero).not();
          const kinds = pack([x.isZero, isSubnormal, isNormal, x.isInfinity])
            .keepIf(x.isNaN.not())
            .as('kinds');
          const [negative, positive] = [kinds.reverse().keepIf(x.sign), kinds.keepIf(x.sign.not())];
          return { result: pack([negative, positive, x.isSignalling, x.isNaN.and(x.isSignalling.not())]) };
        },
      }),
    },
  ],
  configure: readFormat,
  contract: (format) =>
    `One of ten bits for the ${format.name} value a, as RISC-V's FCLASS. From bit 0: −∞, negative normal, ` +
    'negative subnormal, −0, +0, positive subnormal, positive normal, +∞, signalling NaN, quiet NaN.',
  ports: (format) => ({ inputs: { a: format.width }, outputs: { result: 10 } }),
  model:
    (format) =>
    ({ a }) => ({ result: 1n << BigInt(classOf(format, a)) }),
  directed: (format) => cornerCodes(format).map((a) => ({ a })),
  aimed(format) {
    const any = anyCode(format, 0.3);
    return (random) => ({ a: any(random) });
  },
  small: { format: 'ieee-e4m4' },
  sweep: FORMATS.map((format) => ({ format })),
});

function classOf(format: ScalarFormat, code: bigint): number {
  const { value, invalid } = operandTerm(format, code);
  if (value.kind === 'nan') return invalid ? 8 : 9;
  let size = 3;
  if (value.kind === 'finite') {
    const isSubnormal = format instanceof FloatFormat && leadingExponent(value) < format.minExponent;
    size = isZero(value) ? 0 : isSubnormal ? 1 : 2;
  }
  return value.sign ? 3 - size : 4 + size;
}
