import { roundedConvert } from '../../generator/blocks/index.js';
import { codeNear, tieIn } from '../../generator/kit/cases/aim.js';
import {
  anyCode,
  anyExponent,
  codeAt,
  cornerCodes,
  nearestCode,
  stepCode,
} from '../../generator/kit/cases/codes.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import { FLOAT_OR_POSIT } from '../../generator/kit/definition/format-kinds.js';
import type { FormatKind } from '../../generator/kit/definition/options.js';
import type { Values } from '../../generator/kit/definition/unit.js';
import {
  anyMode,
  inEveryMode,
  modeOf,
  operandTerm,
  readRounding,
  roundedOnce,
} from '../../generator/kit/model/rounded-result.js';
import { naiveReference, naiveSum } from '../../generator/kit/reference/index.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { IntegerFormat } from '../../numbers/formats/integer.js';
import { Flag } from '../../numbers/formats/rounding.js';
import { type ScalarParams, scalarPlan, scalarPorts } from './operator.js';

interface Params extends ScalarParams {
  readonly saturate: boolean;
}

const CONVERTIBLE: FormatKind<ScalarFormat> = {
  description: `${FLOAT_OR_POSIT.description}, or an integer format such as int8`,
  accepts: (format): format is ScalarFormat =>
    format instanceof IntegerFormat || FLOAT_OR_POSIT.accepts(format),
};

const NARROW_FORMATS = [
  'e4m3',
  'e5m2',
  'e4m3fnuz',
  'fp16',
  'posit8es0',
  'posit8es1',
  'posit8',
  'posit8es3',
  'int8',
  'uint8',
];

export const convert = operatorUnit<Params>({
  name: 'convert',
  summary: 'a in another float, posit or integer format, correctly rounded',
  architectures: [
    {
      name: 'plain',
      summary: 'unpacks and rounds, with only the shifts that the two ranges call for',
      plan: (params) => scalarPlan(params, ({ a }, how) => roundedConvert(a, how)),
    },
  ],
  configure: (options) => ({
    input: options.format('in', { help: 'the format of a', default: 'fp32', kind: CONVERTIBLE }),
    output: options.format('out', { help: "the result's format", default: 'fp16', kind: CONVERTIBLE }),
    ...readRounding(options),
    saturate: options.flag('saturate', 'an overflow or an infinity gives the largest finite value'),
  }),
  contract: (params) =>
    `The ${params.input.name} value a, ${roundedOnce(params.output, params)}${params.saturate ? ', saturating' : ''}.`,
  ports: (params) => scalarPorts(params, { a: params.input.width }),
  model:
    (params) =>
    (operands): Values => {
      const { value, invalid } = operandTerm(params.input, operands.a);
      const { code, flags } = params.output.round(value, modeOf(params, operands), params.saturate);
      return params.flags
        ? { result: code, flags: BigInt(invalid ? flags | Flag.invalid : flags) }
        : { result: code };
    },
  reference: (params) => naiveReference(params, { a: params.input }, ({ a }, how) => naiveSum(a, how)),
  directed: (params) => {
    const { input, output } = params;
    const images = cornerCodes(output).map((code) => nearestCode(input, output.value(code)));
    const around = images.flatMap((code) => [-1, 0, 1].map((steps) => stepCode(input, code, steps)));
    return [...new Set([...cornerCodes(input), ...around])].flatMap((a) => inEveryMode(params, { a }));
  },
  aimed: (params) => {
    const { input, output } = params;
    const any = anyCode(input);
    return (random) => {
      const draw = random.pick([
        () => any(random),
        () => codeAt(input, random, anyExponent(output, random) + random.between(-3, 2)),
        () => codeNear(input, random, tieIn(output, random)),
      ]);
      return { a: draw(), ...anyMode(params, random) };
    };
  },
  data: ({ input, output }) => ({
    formats: [input],
    lanes: 1,
    elementwise: true,
    feed: ([[a]], run) => output.value(run({ a }).result),
  }),
  small: { in: 'fp16', out: 'e4m3', round: 'dynamic', flags: true },
  sweep: NARROW_FORMATS.flatMap((narrow) => [
    { in: 'fp32', out: narrow, round: 'dynamic', flags: true },
    { in: narrow, out: 'fp32', flags: true },
  ]),
});
