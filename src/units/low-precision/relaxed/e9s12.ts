// The contract that the relaxed units share: operands become E9S12 words, which are truncated, or whose products are.

import { InputError } from '../../../base/errors.js';
import type { Multiplier } from '../../../generator/blocks/index.js';
import { readMultiplier } from '../../../generator/kit/circuit/datapath.js';
import { FLOAT } from '../../../generator/kit/definition/format-kinds.js';
import { type Lanes, lanePorts, readLanes } from '../../../generator/kit/definition/lanes.js';
import type { Given, Options } from '../../../generator/kit/definition/options.js';
import type { Job, Values, Widths } from '../../../generator/kit/definition/unit.js';
import { countedFactors, operandReader } from '../../../generator/kit/model/lanes.js';
import {
  productTerm,
  type RoundingParams,
  readRounding,
  type Term,
} from '../../../generator/kit/model/rounded-result.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { type Finite, finite, toInteger } from '../../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import { scalarFormat } from '../../../numbers/formats/names.js';

/** Significand bits in an E9S12 word. */
export const WORD_BITS = 12;

/** In the order of the codes on the input `format`. */
const NAMES = ['fp16', 'bf16', 'fp32'] as const;

/** What each `--in` builds. */
const SERVED = {
  dynamic: NAMES,
  dynamic16: ['fp16', 'bf16'],
  fp16: ['fp16'],
  bf16: ['bf16'],
  fp32: ['fp32'],
} as const;

/** The narrowest window in which FP16 products lose nothing. */
const EXACT_FP16_WINDOW = 81;
const USUAL_PIECES = 16;
const MOST_LANES = 64;

type Value = readonly [a: FloatFormat];
type Factors = readonly [a: FloatFormat, b: FloatFormat];

/** One way to read the operands, and the input that chooses it. */
export interface Reading<F extends Value | Factors = Value | Factors> extends Lanes {
  readonly formats: F;
  readonly select: Values;
}

export interface RelaxedParams<F extends Value | Factors = Value | Factors> extends RoundingParams {
  /** The first has the most lanes. */
  readonly readings: readonly Reading<F>[];
  readonly output: FloatFormat;
  /** Bits in an aligned piece, with its sign. */
  readonly window: number;
  readonly multiplier?: Multiplier;
}

export type RelaxedDotParams = RelaxedParams<Factors>;

export const wordsIn = (format: FloatFormat): number => Math.ceil(format.precision / WORD_BITS);

/** A piece is a word, or a product of two. An FP32 value is two pieces, and a product of two such is four. */
const piecesIn = (formats: readonly FloatFormat[]): number => wordsIn(formats[0]) ** formats.length;

export const pieceCount = ({ readings: [{ formats, lanes }] }: RelaxedParams): number =>
  lanes * piecesIn(formats);

export function readRelaxedDot(options: Options): RelaxedDotParams {
  const shape = readShape<Factors>(options, 'product', (format) => [format, format]);
  return { ...shape, multiplier: readMultiplier(options), ...readRounding(options) };
}

export function readRelaxedSum(options: Options): RelaxedParams {
  return { ...readShape<Value>(options, 'term', (format) => [format]), ...readRounding(options) };
}

function readShape<F extends Value | Factors>(
  options: Options,
  term: 'product' | 'term',
  termOf: (format: FloatFormat) => F,
): Pick<RelaxedParams<F>, 'readings' | 'output' | 'window'> {
  const name = options.formatName('in', {
    help:
      "the operands' format; dynamic adds the input `format`: 0 fp16, 1 bf16, 2 fp32 in " +
      `${term === 'product' ? 'a quarter' : 'half'} of the lanes; dynamic16 has only the first two`,
    default: 'dynamic',
    choices: Object.keys(SERVED) as (keyof typeof SERVED)[],
  });
  const terms = SERVED[name].map((each) => termOf(scalarFormat(each) as FloatFormat));
  const each = piecesIn(terms[0]);
  const pieces = each * readLanes(options, USUAL_PIECES / each, MOST_LANES, `${term}s at a time`);
  const most = Math.max(...terms.map(piecesIn));
  if (pieces % most !== 0)
    throw new InputError(
      `--in dynamic needs --lanes to be a multiple of ${most}, not ${pieces}; or name one format`,
    );
  return {
    readings: terms.map(
      (formats, code): Reading<F> => ({
        formats,
        lanes: pieces / piecesIn(formats),
        select: terms.length > 1 ? { format: BigInt(code) } : {},
      }),
    ),
    output: options.format('out', { help: "the result's format", default: 'fp32', kind: FLOAT }),
    window: options.integer('window', {
      help: `bits of an aligned ${term}, with its sign; ${EXACT_FP16_WINDOW} keeps fp16 exact`,
      default: EXACT_FP16_WINDOW,
      min: 8,
      max: 600,
    }),
  };
}

export function relaxedPorts({ readings }: RelaxedParams): Widths {
  return { ...lanePorts(readings[0]), ...(readings.length > 1 && { format: ceilLog2(readings.length) }) };
}

/** Words for a contract. */
export function operandsPhrase({ readings }: RelaxedParams): string {
  const ways = readings.map(({ formats, lanes }) => `${lanes} ${formats[0].name}`);
  const choice = ['', ', as format is 0 or 1', ', as format is 0, 1 or 2'][ways.length - 1];
  return `${ways.join(' or ')} values${choice}`;
}

export function truncationPhrase(params: RelaxedDotParams): string {
  return (
    `a and b hold ${operandsPhrase(params)}. Each product of ${WORD_BITS}-bit significands (four make one fp32 product) has its ` +
    `magnitude truncated at 2^(E − ${params.window - 3}), where E is the largest exponent sum among those that are not zero.`
  );
}

/** From a window that is as accurate as a GPU's to the paper's. */
export function relaxedCandidates({ kind, input, output, lanes }: Job, usualLanes: number): Given[] {
  if (kind !== 'dot' || !NAMES.some((name) => name === input.name)) return [];
  const shape = { in: input.name, out: output.name, lanes: lanes > 1 ? lanes : usualLanes };
  return [27, 51].map((window) => ({ ...shape, window }));
}

/** An operation's terms: whole, for their signs and special values, and in pieces. */
export interface Pieces {
  readonly whole: Term[];
  /** None is zero, and each has the exponent of the lowest of its 12 or 24 bits. */
  readonly pieces: Finite[];
  /** The weight at which the pieces are truncated; −∞ if there are none. */
  readonly lsb: number;
}

export function piecesReader({ readings, window }: RelaxedParams): (operands: Values) => Pieces {
  const readers = readings.map(({ formats }) => operandReader(formats[0]));
  return (operands) => {
    const way = Math.min(Number(operands.format ?? 0n), readings.length - 1);
    const { formats } = readings[way];
    const wordsOfTerm = ({ value }: Term): Finite[] =>
      value.kind === 'finite' ? wordsOf(value, formats[0]) : [];
    const [whole, pieces]: [Term[], Finite[]] = [[], []];
    for (const factors of countedFactors(readings[way], operands)) {
      const [a, b] = factors.map(readers[way]);
      whole.push(b ? productTerm(a, b) : a);
      for (const x of wordsOfTerm(a)) pieces.push(...(b ? wordsOfTerm(b).map((y) => times(x, y)) : [x]));
    }
    const largest = Math.max(...pieces.map(({ exponent }) => exponent));
    return { whole, pieces, lsb: largest + formats.length * WORD_BITS - (window - 1) };
  };
}

const times = (x: Finite, y: Finite): Finite =>
  finite(x.sign === y.sign ? 0 : 1, x.significand * y.significand, x.exponent + y.exponent);

/** What an operator adds up: the truncated pieces, beside each term's sign or special value. */
export function truncatedReader(params: RelaxedParams): (operands: Values) => Term[] {
  const read = piecesReader(params);
  return (operands) => {
    const { whole, pieces, lsb } = read(operands);
    const truncated = pieces.map((piece) => finite(piece.sign, toInteger({ ...piece, sign: 0 }, lsb), lsb));
    return [...withoutNumbers(whole), ...truncated.map((value) => ({ value, invalid: false }))];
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

/** What remains of whole terms once their numbers are accounted for: special values, and signed zeros. */
export function withoutNumbers(terms: readonly Term[]): Term[] {
  return terms.map((term) =>
    term.value.kind === 'finite' ? { value: finite(term.value.sign, 0n, 0), invalid: false } : term,
  );
}
