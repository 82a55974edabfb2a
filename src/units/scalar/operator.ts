import type { Arithmetic, RoundedCode } from '../../generator/blocks/index.js';
import type { Signals } from '../../generator/hdl/index.js';
import { cornerCodes } from '../../generator/kit/cases/codes.js';
import { modeSignal, resultSignals } from '../../generator/kit/circuit/datapath.js';
import { FLOAT_OR_POSIT } from '../../generator/kit/definition/format-kinds.js';
import type { Options } from '../../generator/kit/definition/options.js';
import type { Plan, Ports, Values, Widths } from '../../generator/kit/definition/unit.js';
import {
  inEveryMode,
  modePort,
  type RoundingParams,
  readFlush,
  readRounding,
  resultPorts,
} from '../../generator/kit/model/rounded-result.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';

/** What the operators that round once have in common. */
export interface ScalarParams extends RoundingParams {
  readonly input: ScalarFormat;
  readonly output: ScalarFormat;
}

export function readScalarParams(options: Options): ScalarParams {
  const kind = FLOAT_OR_POSIT;
  const input = options.format('in', { help: 'the format of a and b', default: 'fp32', kind });
  const output = options.format('out', {
    help: "the result's format; by default, that of a and b",
    default: input.name,
    kind,
  });
  return { ...readRounding(options), ...readFlush(options, input, output) };
}

export function scalarPorts(params: ScalarParams, operands: Widths): Ports {
  return { inputs: { ...operands, ...modePort(params) }, outputs: resultPorts(params.output, params) };
}

export function scalarPlan(
  params: ScalarParams,
  operate: (inputs: Signals, how: Arithmetic) => RoundedCode,
): Plan {
  return {
    build: (inputs) =>
      resultSignals(operate(inputs, { ...params, mode: modeSignal(params, inputs) }), params),
  };
}

/** Every pair of corner values, in every mode. */
export function cornerPairs(params: ScalarParams): Values[] {
  const corners = cornerCodes(params.input);
  return corners.flatMap((a) => corners.flatMap((b) => inEveryMode(params, { a, b })));
}

const EVERYTHING = { round: 'dynamic', flags: true } as const;

export const SMALL = { format: 'ieee-e4m4', ...EVERYTHING };

export const SWEEP = [
  ...[
    'fp64',
    'fp32',
    'bf16',
    'e4m3',
    'e5m2fnuz',
    'e2m1',
    'binary8p1',
    'binary8p4',
    'ieee-e9m13',
    'posit32',
    'posit8es0',
  ].map((format) => ({ format, ...EVERYTHING })),
  { in: 'fp16', out: 'fp32', ...EVERYTHING },
  { in: 'posit16', out: 'e4m3', ...EVERYTHING },
  ...['fp32', 'e4m3', 'e5m2fnuz', 'e2m1'].map((format) => ({ format, flush: true, ...EVERYTHING })),
  { format: 'fp16', round: 'rdn', latency: 3 },
];
