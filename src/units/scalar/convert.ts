import { InputError } from '../../base/errors.js';
import { roundedConvert, unpack } from '../../generator/blocks/index.js';
import { mux } from '../../generator/hdl/index.js';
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
  readFlush,
  readRounding,
  roundedOnce,
  roundedValue,
} from '../../generator/kit/model/rounded-result.js';
import { naiveReference, naiveSum } from '../../generator/kit/reference/index.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { IntegerFormat } from '../../numbers/formats/integer.js';
import { Flag } from '../../numbers/formats/rounding.js';
import { type ScalarParams, scalarPlan, scalarPorts } from './operator.js';

interface Params extends ScalarParams {
  readonly saturate: boolean;
  readonly nanIsMax: boolean;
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
  'binary8p1',
  'binary8p4',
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
      plan: (params) =>
        scalarPlan(params, ({ a }, how) => {
          const rounded = roundedConvert(a, how);
          if (!params.nanIsMax) return rounded;
          return {
            ...rounded,
            result: mux(unpack(a, params.input).isNaN, params.output.maxCode, rounded.result),
          };
        }),
    },
  ],
  configure: (options) => {
    const input = options.format('in', { help: 'the format of a', default: 'fp32', kind: CONVERTIBLE });
    const output = options.format('out', { help: "the result's format", default: 'fp16', kind: CONVERTIBLE });
    const rounding = readRounding(options);
    const saturate = options.flag('saturate', 'an overflow or an infinity gives the largest finite value');
    const help = 'the integer that a NaN gives; RISC-V has max';
    const nanIsMax = options.choice('nan', { help, default: 'zero', choices: ['zero', 'max'] }) === 'max';
    if (nanIsMax && !(output instanceof IntegerFormat))
      throw new InputError(`--nan max is for an integer --out, not ${output.name}`);
    return { ...readFlush(options, input, output), ...rounding, saturate, nanIsMax };
  },
  contract: (params) =>
    `The ${params.input.name} value a, ${roundedOnce(params.output, params)}${params.saturate ? ', saturating' : ''}.` +
    (params.output instanceof IntegerFormat && params.input.nanCode !== undefined
      ? ` A NaN gives ${params.nanIsMax ? 'the largest integer' : '0'}.`
      : ''),
  ports: (params) => scalarPorts(params, { a: params.input.width }),
  model:
    (params) =>
    (operands): Values => {
      const { value, invalid } = operandTerm(params.input, operands.a);
      const rounded = roundedValue(value, invalid ? Flag.invalid : 0, params, modeOf(params, operands));
      return params.nanIsMax && value.kind === 'nan'
        ? { ...rounded, result: params.output.maxCode }
        : rounded;
    },
  reference: (params) =>
    naiveReference(params, { a: params.input }, ({ a }, how) => {
      const { result, flags } = naiveSum(a, how);
      return { result: params.nanIsMax ? mux(a[0].isNaN, params.output.maxCode, result) : result, flags };
    }),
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
