import { BitHeap, type Multiplier, type Unpacked, unpack } from '../../generator/blocks/index.js';
import { anyOf, concat, LOW, type Signal, type Signals } from '../../generator/hdl/index.js';
import { patternedBits } from '../../generator/kit/cases/codes.js';
import { aimedOperands, directedOperands } from '../../generator/kit/cases/pairs.js';
import { readMultiplier } from '../../generator/kit/circuit/datapath.js';
import { DESRENTES_8_BIT } from '../../generator/kit/definition/credits.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import { lanePorts, readLanes } from '../../generator/kit/definition/lanes.js';
import type { Options } from '../../generator/kit/definition/options.js';
import {
  formatsPhrase,
  type PairLanes,
  productWidth,
  readFormats,
  zipRows,
} from '../../generator/kit/definition/pairs.js';
import type { Values } from '../../generator/kit/definition/unit.js';
import { countedTermReader, inGroups, packTerms } from '../../generator/kit/model/lanes.js';
import { ceilLog2, mask } from '../../numbers/formats/bits.js';
import { exactSum, toInteger } from '../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { IntegerFormat } from '../../numbers/formats/integer.js';
import type { Random } from '../../numbers/formats/random.js';
import { addBaughWooley, integerLanes } from './integer/operands.js';
import {
  type FixedWord,
  fieldsOf,
  isFlagged,
  NARROW,
  numberOf,
  usualWord,
  valueOfWord,
  WIDEST_WORD,
  wordOf,
  wordPhrase,
} from './shared/fixed-word.js';
import { unpackByTable, WIDEST_TABLED } from './shared/posit-table.js';
import { heapOfProducts, isSpecial, laneProducts } from './shared/products.js';
import {
  readRoundedFormat,
  roundedPhrase,
  roundedPort,
  roundedSignal,
  roundedValue,
} from './shared/rounded-total.js';

interface Params extends PairLanes {
  readonly word: FixedWord;
  readonly multiplier: Multiplier;
  readonly output?: ScalarFormat;
}

export const fixedDot = operatorUnit<Params>({
  name: 'fixed-dot',
  summary: 'c + Σ aᵢbᵢ, exactly, in a fixed-point word that software can load and store',
  architectures: [
    {
      name: 'heap',
      summary: 'each product is negated while short and shifted into place; one tree compresses them with c',
      credit: DESRENTES_8_BIT,
      plan: (params) => ({ build: (inputs) => build(params, inputs) }),
    },
  ],
  configure,
  contract: ({ formats, lanes, word, output }) =>
    `c plus ${lanes} exact ${formatsPhrase(formats)} products a × b. c and result have ${wordPhrase(word)}. ` +
    (word.flagged
      ? "The flag is set by c's, by a total that wraps, and by an operand that is not a number, whose product is left out."
      : 'A total that does not fit wraps.') +
    roundedPhrase(output),
  ports: (params) => ({
    inputs: { ...lanePorts(params), c: params.word.width },
    outputs: { result: params.word.width, ...roundedPort(params.output) },
  }),
  model,
  directed: (params) =>
    directedOperands(params).flatMap((operands) =>
      [0n, mask(params.word.width - 1) - 1n, 1n << BigInt(params.word.width - 1)].map((c) => ({
        ...operands,
        c,
      })),
    ),
  aimed,
  data: (params) => ({
    formats: params.formats,
    lanes: params.lanes,
    feed(rows, run) {
      let last: Values = { result: 0n, rounded: 0n };
      for (const pairs of inGroups(zipRows(rows), params.lanes))
        last = run({ ...packTerms(params.formats, pairs), c: last.result });
      return params.output?.value(last.rounded) ?? valueOfWord(params.word, last.result);
    },
  }),
  candidates({ kind, input, output, lanes, terms }) {
    if (kind !== 'dot' || input.width > 8) return [];
    const width = productWidth([input, input]) + ceilLog2(terms) + 1;
    return [{ in: input.name, out: output.family === 'integer' ? undefined : output.name, lanes, width }];
  },
  small: { in: 'posit8es1', lanes: 2 },
  sweep: [
    ...['int8', 'e4m3', 'e5m2', 'posit8es0', 'posit8es1', 'posit8', 'posit8es3', 'fp16'].map((name) => ({
      in: name,
      lanes: 4,
    })),
    { in: 'e4m3', latency: 5 },
    { in: 'e4m3', 'in-b': 'int4', lanes: 3, width: 24, out: 'fp16' },
    { in: 'uint8', 'in-b': 'int8', lanes: 5, width: 17 },
    { in: 'posit16es1', lanes: 1, multiplier: 'logic' },
  ],
});

function configure(options: Options): Params {
  const formats = readFormats(options, NARROW, 'e4m3');
  const usual = usualWord(formats);
  const width = options.integer('width', {
    help: 'bits in c and result; by default, a power of two with 12 guard bits or more',
    default: usual.width,
    min: productWidth(formats) + Number(usual.flagged),
    max: WIDEST_WORD,
  });
  return {
    formats,
    word: { ...usual, width },
    lanes: readLanes(options, 32),
    multiplier: readMultiplier(options),
    output: readRoundedFormat(options),
  };
}

function model(params: Params): (operands: Values) => Values {
  const { word, output } = params;
  const read = countedTermReader(params);
  return (operands) => {
    let [total, flag] = [numberOf(word, operands.c), isFlagged(word, operands.c)];
    for (const { value } of read(operands)) {
      if (value.kind === 'finite') total += toInteger(value, word.lsb);
      else flag = true;
    }
    const result = wordOf(word, total, flag || numberOf(word, wordOf(word, total)) !== total);
    return { result, ...(output && roundedValue(valueOfWord(word, result), output)) };
  };
}

/** Addends that cancel the products, or leave them just within or just beyond the word's range. */
function aimed(params: Params): (random: Random) => Values {
  const { word } = params;
  const [draw, read] = [aimedOperands(params), countedTermReader(params)];
  const limit = 1n << BigInt(word.width - 1 - Number(word.flagged));
  return (random) => {
    const operands = draw(random);
    const products = exactSum(read(operands).map(({ value }) => value));
    const total = products.kind === 'finite' ? toInteger(products, word.lsb) : 0n;
    const target = random.pick([0n, limit]) + BigInt(random.between(-2, 1));
    const number = random.pick([0n, target - total, patternedBits(random, word.width)]);
    return { ...operands, c: wordOf(word, number, random.chance(0.05)) };
  };
}

function build(params: Params, inputs: Signals): Signals {
  const { word } = params;
  const { number, flag } = fieldsOf(word, inputs.c);
  const [a, b] = params.formats;
  const { total, lost } =
    a instanceof IntegerFormat && b instanceof IntegerFormat
      ? addIntegers({ formats: [a, b], lanes: params.lanes }, inputs, number)
      : addProducts(params, inputs, number);
  const error = flag.or(lost).as('error');
  return {
    result: word.flagged ? concat(total, error) : total,
    ...roundedSignal({ word: total, lsb: word.lsb }, error, params.output),
  };
}

interface Total {
  readonly total: Signal;
  readonly lost: Signal;
}

function addIntegers(shape: PairLanes<IntegerFormat>, inputs: Signals, addend: Signal): Total {
  const heap = new BitHeap(addend.width);
  for (const pair of integerLanes(shape, inputs)) addBaughWooley(heap, pair);
  return { total: heap.add(addend).sum(), lost: LOW };
}

function addProducts({ formats, lanes, word, multiplier }: Params, inputs: Signals, addend: Signal): Total {
  const [as, bs] = [inputs.a, inputs.b].map((port, side) => {
    const format = formats[side];
    const decode = format.family === 'posit' && format.width <= WIDEST_TABLED ? unpackByTable : unpack;
    return port.split(format.width).map((code): Unpacked => decode(code, format));
  });
  const special = as.map((a, lane) => isSpecial(a).or(isSpecial(bs[lane])));
  const counts = special.map((bit) => bit.not());
  const grid = { lsb: word.lsb, width: productWidth(formats) };
  const reach = Math.max(addend.width, grid.width + ceilLog2(lanes)) + 1;
  const heap = heapOfProducts(laneProducts(as, bs, multiplier, counts), grid, reach);
  const sum = heap.add(addend, { signed: true }).sum().as('sum');
  const top = sum.dropLow(addend.width - 1);
  return { total: sum.low(addend.width), lost: anyOf(top.any().and(top.all().not()), ...special) };
}
