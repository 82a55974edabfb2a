import { type Multiplier, product, type Unpacked, unpack } from '../../generator/blocks/index.js';
import type { Signals } from '../../generator/hdl/index.js';
import { FLOAT } from '../../generator/kit/definition/format-kinds.js';
import { readLanes } from '../../generator/kit/definition/lanes.js';
import type { Options } from '../../generator/kit/definition/options.js';
import type { Values, Widths } from '../../generator/kit/definition/unit.js';
import { unpackLanes } from '../../generator/kit/model/lanes.js';
import {
  operandTerm,
  productTerm,
  type RoundingParams,
  readFlush,
  readRounding,
  type Term,
} from '../../generator/kit/model/rounded-result.js';
import { negate } from '../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../numbers/formats/float.js';

/** What the dot-product operators have in common. */
export interface DotParams extends RoundingParams {
  readonly input: FloatFormat;
  readonly output: FloatFormat;
  readonly lanes: number;
}

const MOST_LANES = 16;

/** A unit with a fixed number of lanes has no `--lanes`. */
export function readDotParams(options: Options, fixedLanes?: number): DotParams {
  const input = options.format('in', { help: 'the format of a and b', default: 'fp32', kind: FLOAT });
  const output = options.format('out', {
    help: "the result's format; by default, that of a and b",
    default: input.name,
    kind: FLOAT,
  });
  const lanes = fixedLanes ?? readLanes(options, 2, MOST_LANES, 'products in each operation');
  return { lanes, ...readRounding(options), ...readFlush(options, input, output) };
}

export function factorPorts({ input, lanes }: DotParams): Widths {
  return { a: input.width * lanes, b: input.width * lanes };
}

/** The exact product in each lane, for a model. */
export function productTerms({ input, lanes }: DotParams, { a, b }: Values): Term[] {
  const others = unpackLanes(b, input.width, lanes);
  return unpackLanes(a, input.width, lanes).map((code, lane) =>
    productTerm(operandTerm(input, code), operandTerm(input, others[lane])),
  );
}

export const negatedTerm = (term: Term): Term => ({ ...term, value: negate(term.value) });

/** The two factors in each lane, for a circuit. */
export function factorsOf({ input }: DotParams, { a, b }: Signals): [Unpacked, Unpacked][] {
  const others = b.split(input.width);
  return a.split(input.width).map((code, lane) => [unpack(code, input), unpack(others[lane], input)]);
}

export function productsOf(params: DotParams, inputs: Signals, multiplier: Multiplier): Unpacked[] {
  return factorsOf(params, inputs).map(([a, b]) => product(a, b, multiplier));
}

export const EVERYTHING = { round: 'dynamic', flags: true } as const;

export const SMALL = { format: 'ieee-e4m3', ...EVERYTHING };

export const SWEEP = [
  ...['fp32', 'bf16', 'e4m3', 'e5m2fnuz', 'e2m1'].map((format) => ({ format, ...EVERYTHING })),
  { in: 'fp16', out: 'fp32', ...EVERYTHING },
  { in: 'fp16', out: 'e4m3', ...EVERYTHING },
  ...['bf16', 'e4m3', 'e2m1'].map((format) => ({ format, flush: true, ...EVERYTHING })),
  { format: 'fp16', round: 'rdn', latency: 3 },
];
