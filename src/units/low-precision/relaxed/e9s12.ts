// The contract that the relaxed units share: operands become E9S12 words, whose products are truncated.

import { InputError } from '../../../base/errors.js';
import type { Multiplier } from '../../../generator/blocks/index.js';
import { readMultiplier } from '../../../generator/kit/circuit/datapath.js';
import { FLOAT } from '../../../generator/kit/definition/format-kinds.js';
import { lanePorts, readLanes } from '../../../generator/kit/definition/lanes.js';
import type { Given, Options } from '../../../generator/kit/definition/options.js';
import type { PairLanes } from '../../../generator/kit/definition/pairs.js';
import type { Job, Values, Widths } from '../../../generator/kit/definition/unit.js';
import { countedFactors, operandReader } from '../../../generator/kit/model/lanes.js';
import {
  productTerm,
  type RoundingParams,
  readRounding,
  type Term,
} from '../../../generator/kit/model/rounded-result.js';
import { type Finite, finite } from '../../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import { scalarFormat } from '../../../numbers/formats/names.js';

/** Significand bits in an E9S12 word, and in the product of two. */
export const WORD_BITS = 12;
export const PRODUCT_BITS = 2 * WORD_BITS;

/** In the order of the codes on the input `format`. */
const NAMES = ['fp16', 'bf16', 'fp32'] as const;
const DYNAMIC = 'dynamic';

/** The narrowest window in which FP16 products lose nothing. */
const EXACT_FP16_WINDOW = 81;
const USUAL_MULTIPLIERS = 16;
const MOST_LANES = 64;

/** One way to read the ports a and b, and the input that chooses it. */
export interface Reading extends PairLanes<FloatFormat> {
  readonly select: Values;
}

export interface RelaxedParams extends RoundingParams {
  /** One, or all three. The first has the most lanes. */
  readonly readings: readonly Reading[];
  readonly output: FloatFormat;
  /** Bits in an aligned product, with its sign. */
  readonly window: number;
  readonly multiplier: Multiplier;
}

/** An FP32 value is two words, so its product takes four multipliers. */
export const wordsIn = (format: FloatFormat): number => Math.ceil(format.precision / WORD_BITS);

export function multipliersOf({ readings: [{ formats, lanes }] }: RelaxedParams): number {
  return lanes * wordsIn(formats[0]) ** 2;
}

export function readRelaxed(options: Options): RelaxedParams {
  const name = options.formatName('in', {
    help: "the operands' format; dynamic adds the input `format`: 0 fp16, 1 bf16, 2 fp32 in a quarter of the lanes",
    default: DYNAMIC,
    choices: [DYNAMIC, ...NAMES],
  });
  const formats = (name === DYNAMIC ? NAMES : [name]).map((each) => scalarFormat(each) as FloatFormat);
  const each = wordsIn(formats[0]) ** 2;
  const multipliers = each * readLanes(options, USUAL_MULTIPLIERS / each, MOST_LANES);
  const readings = formats.map(
    (format, code): Reading => ({
      formats: [format, format],
      lanes: multipliers / wordsIn(format) ** 2,
      select: name === DYNAMIC ? { format: BigInt(code) } : {},
    }),
  );
  if (readings.some(({ lanes }) => !Number.isInteger(lanes)))
    throw new InputError(
      `--in dynamic needs --lanes to be a multiple of 4, not ${multipliers}; or name one format`,
    );
  return {
    readings,
    output: options.format('out', { help: "the result's format", default: 'fp32', kind: FLOAT }),
    window: options.integer('window', {
      help: `bits of an aligned product, with its sign; ${EXACT_FP16_WINDOW} keeps fp16 exact`,
      default: EXACT_FP16_WINDOW,
      min: 8,
      max: 600,
    }),
    multiplier: readMultiplier(options),
    ...readRounding(options),
  };
}

export function relaxedPorts({ readings }: RelaxedParams): Widths {
  return { ...lanePorts(readings[0]), ...(readings.length > 1 && { format: 2 }) };
}

/** Words for a contract. */
export function truncationPhrase({ readings, window }: RelaxedParams): string {
  const ways = readings.map(({ formats, lanes }) => `${lanes} ${formats[0].name}`);
  const operands =
    ways.length > 1 ? `${ways.join(' or ')} values, as format is 0, 1 or 2` : `${ways[0]} values`;
  return (
    `a and b hold ${operands}. Each product of ${WORD_BITS}-bit significands (four make one fp32 product) has its ` +
    `magnitude truncated at 2^(E − ${window - 3}), where E is the largest exponent sum among those that are not zero.`
  );
}

/** From a window that is as accurate as a GPU's to the paper's. */
export function relaxedCandidates({ kind, input, output, lanes }: Job, usualLanes: number): Given[] {
  if (kind !== 'dot' || !NAMES.some((name) => name === input.name)) return [];
  const shape = { in: input.name, out: output.name, lanes: lanes > 1 ? lanes : usualLanes };
  return [27, 51].map((window) => ({ ...shape, window }));
}

/** An operation's products: whole, for their signs and special values, and as products of words. */
export interface Products {
  readonly whole: Term[];
  /** None is zero, and each has the exponent of the lowest of its 24 bits. */
  readonly pieces: Finite[];
  /** The weight at which the pieces are truncated; −∞ if there are none. */
  readonly lsb: number;
}

export function piecesReader({ readings, window }: RelaxedParams): (operands: Values) => Products {
  const readers = readings.map(({ formats }) => operandReader(formats[0]));
  return (operands) => {
    const way = Math.min(Number(operands.format ?? 0n), readings.length - 1);
    const [format] = readings[way].formats;
    const [whole, pieces]: [Term[], Finite[]] = [[], []];
    let largest = Number.NEGATIVE_INFINITY;
    for (const pair of countedFactors(readings[way], operands)) {
      const [a, b] = pair.map(readers[way]);
      whole.push(productTerm(a, b));
      if (a.value.kind !== 'finite' || b.value.kind !== 'finite') continue;
      for (const x of wordsOf(a.value, format)) {
        for (const y of wordsOf(b.value, format)) {
          pieces.push(
            finite(x.sign === y.sign ? 0 : 1, x.significand * y.significand, x.exponent + y.exponent),
          );
          largest = Math.max(largest, x.exponent + y.exponent);
        }
      }
    }
    return { whole, pieces, lsb: largest + PRODUCT_BITS - (window - 1) };
  };
}

/** The words of a value that are not zero, highest first. A short significand is padded on the right. */
export function wordsOf({ sign, significand, exponent }: Finite, format: FloatFormat): Finite[] {
  const words: Finite[] = [];
  for (let place = format.precision - WORD_BITS; place > -WORD_BITS; place -= WORD_BITS) {
    const bits = BigInt.asUintN(WORD_BITS, significand >> BigInt(place));
    if (bits !== 0n) words.push(finite(sign, bits, exponent + place));
  }
  return words;
}

/** What remains of whole products once their numbers are accounted for: special values, and signed zeros. */
export function withoutNumbers(terms: readonly Term[]): Term[] {
  return terms.map((term) =>
    term.value.kind === 'finite' ? { value: finite(term.value.sign, 0n, 0), invalid: false } : term,
  );
}
