import { twoSum as twoSumCircuit } from '../../generator/blocks/two-sum.js';
import { addendFor } from '../../generator/kit/cases/aim.js';
import { anyCode, cornerCodes } from '../../generator/kit/cases/codes.js';
import { KADRIC } from '../../generator/kit/definition/credits.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import { readOneFormat } from '../../generator/kit/definition/format-kinds.js';
import { twoSumCodes } from '../../generator/kit/model/two-sum.js';
import type { FloatFormat } from '../../numbers/formats/float.js';

export const twoSum = operatorUnit<FloatFormat>({
  name: 'two-sum',
  summary: 'a + b to nearest, and the exact residue of that rounding',
  architectures: [
    {
      name: 'shared-path',
      summary: 'one adder that keeps the bits which alignment would drop',
      credit: KADRIC,
      plan: (format) => ({ build: ({ a, b }) => twoSumCircuit(a, b, format) }),
    },
  ],
  configure: readOneFormat,
  contract: ({ name }) =>
    `result is a + b rounded to ${name} (to nearest, ties to even), and residue is exactly a + b − result. ` +
    'The residue is +0 where the sum is exact or not finite.',
  ports: ({ width }) => ({ inputs: { a: width, b: width }, outputs: { result: width, residue: width } }),
  model:
    (format) =>
    ({ a, b }) => {
      const [result, residue] = twoSumCodes(format, a, b);
      return { result, residue };
    },
  directed: (format) => cornerCodes(format).flatMap((a) => cornerCodes(format).map((b) => ({ a, b }))),
  aimed(format) {
    const any = anyCode(format);
    return (random) => {
      const a = any(random);
      const b = random.chance(0.2)
        ? any(random)
        : addendFor(format.value(a), format, format, format.precision + 4, random);
      return { a, b };
    };
  },
  data: (format) => ({
    formats: [format, format],
    lanes: 1,
    elementwise: true,
    feed: ([[a], [b]], run) => format.value(run({ a, b }).result),
  }),
  small: { format: 'fp16' },
  sweep: ['fp64', 'bf16', 'e5m2', 'ieee-e3m2', 'ieee-e2m9', 'ieee-e9m13'].map((format) => ({ format })),
});
