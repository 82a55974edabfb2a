import { InputError } from '../../../base/errors.js';
import { lazily } from '../../../generator/kit/definition/define.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import { parseExpression } from './expression.js';
import { Reduction, WISHES } from './reduction.js';
import { type Accuracy, type Bounds, parseIntervals, Samples, Span } from './specification.js';
import { largest, signedWidth, smallest } from './table.js';

const ACTIVATION = { domain: '-8:8', range: '-8:8' };

export const NAMED = {
  tanh: { expression: 'tanh(x)', domain: '-8:8', range: '-1:1' },
  sigmoid: { expression: 'sigmoid(x)', domain: '-8:8', range: '0:1' },
  gelu: { expression: 'x * (1 + erf(x / sqrt(2))) / 2', ...ACTIVATION },
  silu: { expression: 'x * sigmoid(x)', ...ACTIVATION },
  elu: { expression: 'max(x, 0) + exp(min(x, 0)) - 1', ...ACTIVATION },
  relu: { expression: 'max(x, 0)', ...ACTIVATION },
  'exp-neg': { expression: 'exp(-x)', domain: '0:8', range: '0:1' },
};

const BITS = { min: 4, max: 16 };

/** What a fixed-point function unit must give. */
export interface Target {
  readonly input: Span;
  readonly output: Span;
  /** The contract's first sentence. */
  readonly words: string;
  bounds(): Bounds;
  placeOf(code: number): string;
}

export interface FunctionParams extends Target {
  reduction(): Reduction;
}

export function readFunction(options: Options, accuracies: readonly Accuracy[]): FunctionParams {
  const intervals = options.file(
    'intervals',
    'instead of a function: for each input, a line with the lowest and highest output',
  );
  const target =
    intervals === undefined ? readFormula(options, accuracies) : fromIntervals(parseIntervals(intervals));
  const wish = (name: string, help: string): (typeof WISHES)[number] =>
    options.choice(name, { help, default: 'auto', choices: WISHES });
  const symmetry = wish('symmetry', 'tabulates |x| alone, for an even or odd function');
  const relu = wish('relu-difference', 'tabulates ReLU(x) − f(x)');
  const bounds = lazily(target.bounds);
  return {
    ...target,
    bounds,
    reduction: lazily(() => new Reduction(bounds(), target.input, target.output, symmetry, relu)),
  };
}

/** Trying several methods on one function should evaluate it once. */
let lastSampled: { readonly key: string; readonly samples: Samples } | undefined;

function readFormula(options: Options, accuracies: readonly Accuracy[]): Target {
  const given = options.text('function', {
    help: `${Object.keys(NAMED).join(', ')}, or an expression in x`,
    default: 'tanh',
  });
  const named = Object.entries(NAMED).find(([name]) => name === given.toLowerCase())?.[1];
  const expression = named?.expression ?? given;
  const formula = parseExpression(expression);
  const bits = options.integer('bits', { help: 'bits of the input', default: 8, ...BITS });
  const outBits = options.integer('out-bits', { help: 'bits of the result', default: bits, ...BITS });
  const domain = options.text('domain', {
    help: "the input's span: 0:P or -P:P, with P a power of two",
    default: named?.domain ?? '0:1',
  });
  const input = Span.parse('domain', domain, bits);
  const samples = (): Samples => {
    const key = `${expression} ${input} ${bits}`;
    if (lastSampled?.key !== key) lastSampled = { key, samples: new Samples(formula, input) };
    return lastSampled.samples;
  };
  const usualRange = named?.range === named?.domain ? named && domain : named?.range;
  const range = options.text('range', {
    help: "the result's span; for an expression, the narrowest that fits by default",
    default: usualRange,
  });
  const output = range === undefined ? samples().narrowestSpan(outBits) : Span.parse('range', range, outBits);
  const help = 'faithful: either neighbour of the exact value; correct: the nearest';
  const accuracy = options.choice('accuracy', { help, default: accuracies[0], choices: accuracies });
  const spell = (span: Span): string =>
    `${span.signed ? "two's complement" : 'unsigned'}, in steps of 2^${span.lsb} over ${span}`;
  return {
    input,
    output,
    words:
      `${expression.replace(/\s+/g, ' ')} at x = a, ${accuracy === 'correct' ? 'rounded to nearest, ties to even' : 'rounded to either neighbour'}, ` +
      `and saturated at the top. a is ${spell(input)}; result is ${spell(output)}.`,
    bounds: () => samples().bounds(output, accuracy),
    placeOf: (code) => samples().placeOf(code),
  };
}

function fromIntervals(bounds: Bounds): Target {
  const bits = Math.log2(bounds.low.length);
  if (!Number.isInteger(bits) || bits < BITS.min || bits > BITS.max)
    throw new InputError(
      `--intervals needs a line for each input, so a power of two from 16 to 65536, and has ${bounds.low.length}`,
    );
  const [least, most] = [smallest(bounds.low), largest(bounds.high)];
  const signed = least < 0;
  const outBits = Math.max(2, signedWidth(least, most) - Number(!signed));
  if (outBits > BITS.max)
    throw new InputError(
      `--intervals has outputs from ${least} to ${most}, which need more than ${BITS.max} bits`,
    );
  return {
    input: new Span(bits, bits, false),
    output: new Span(outBits, outBits - Number(signed), signed),
    words: `For each unsigned a, ${signed ? "a two's-complement" : 'an unsigned'} result within the interval that was given for it.`,
    bounds: () => bounds,
    placeOf: (code) => `input 0x${code.toString(16)}`,
  };
}
