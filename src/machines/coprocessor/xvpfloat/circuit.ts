import { either, Flow, merge, Router } from '../../../generator/blocks/flow.js';
import {
  anyOf,
  block,
  concat,
  firstOf,
  LOW,
  mux,
  Register,
  type Signal,
  type Signals,
  select,
  Wire,
} from '../../../generator/hdl/index.js';
import { addLanes } from '../datapath/add.js';
import { comparePairs } from '../datapath/compare.js';
import { Decoder, isWithin, spanOf } from '../datapath/decoder.js';
import { fromIeeeWord, toIeeeWord } from '../datapath/ieee.js';
import { occupancy } from '../datapath/memory.js';
import { multiplyLanes } from '../datapath/multiply.js';
import {
  type Batch,
  chunkAt,
  chunksOf,
  type Float,
  intoRange,
  type Lane,
  packWord,
  SIZE_BITS,
  unpackWord,
  zeroOf,
} from '../datapath/number.js';
import { roundLanes, type Target } from '../datapath/round.js';
import { CHUNK, EXPONENT_BITS } from '../isa/register.js';
import {
  type Action,
  ENVIRONMENT,
  ENVIRONMENT_BITS,
  ENVIRONMENT_KINDS,
  ENVIRONMENT_NAMES,
  HEADER_BITS,
  HEADER_FIELDS,
  HEADER_WORD,
  INSTRUCTIONS,
  MODES,
  resetEnvironment,
} from './instructions.js';
import { type Access, loadPipeline, storePipeline } from './load-store.js';
import { type Completion, Scoreboard } from './scoreboard.js';

export interface Geometry {
  /** The longest mantissa. */
  readonly bits: number;
  /** What an adder takes in a cycle. */
  readonly chunk: number;
}

const ORDERS = ['less', 'equal', 'greater', 'unordered'] as const;

export function buildVpFpu({ bits, chunk }: Geometry, inputs: Signals): Signals {
  const offered = new Flow(inputs.issue_valid, {
    instruction: inputs.issue_instruction,
    operand: inputs.issue_operand,
  });
  const current = offered.buffer('issue');
  const { instruction, operand } = current.data;
  const decoder = block('decoder', { instruction }, () => new Decoder(INSTRUCTIONS, instruction));
  const scoreboard = block('scoreboard', {}, () => new Scoreboard(packWord(zeroOf(bits))));
  const { tag } = scoreboard;

  // A write to part of a register reads the rest of it.
  const modifies = decoder.is('setField', 'setWord');
  const first = scoreboard.read(mux(modifies, decoder.field('rd'), decoder.field('rs1')));
  const second = scoreboard.read(decoder.field('rs2'));
  const [a, b] = [first, second].map(({ word }) => unpackWord(word, bits));
  const settings = block('environments', { operand }, () =>
    environments(decoder, operand, current.moves, bits),
  );
  const { mode, precision, sizes } = settings;
  const illegal = anyOf(decoder.isKnown.not(), settings.illegal, namesMissingWord(decoder, bits)).as(
    'illegal',
  );
  const runs = (...kinds: Action['kind'][]): Signal => decoder.is(...kinds).and(illegal.not());

  const [isFull, loading, storing] = ['is_full', 'loading', 'storing'].map((name) => new Wire(name, 1));
  const waits = anyOf(
    isFull,
    first.isPending.and(modifies.or(decoder.has('number', 'rs1'))),
    second.isPending.and(decoder.has('number', 'rs2')),
    decoder.is('load').and(storing),
    decoder.is('store').and(loading),
  );
  const router = new Router(current, waits.not());
  const number = ({ value, rest }: { value: Float; rest: Signal }): Completion => ({
    tag: rest,
    word: packWord(intoRange(value)),
  });
  const integer = (value: Signal, rest: Signal): Completion => ({
    tag: rest,
    word: value.zeroExtend(HEADER_BITS + bits),
  });
  const rounded = (batch: Batch<Lane<Target>, Signal>): Flow<Completion> =>
    roundLanes(batch, chunk).stage('finish', ({ lanes: [{ value }], rest }) => number({ value, rest }));
  const pairWith = (other: Float) => ({ lanes: [{ a, b: other, how: { mode, precision } }], rest: tag });

  const addend = either(decoder.is('round'), zeroOf(bits), {
    ...b,
    sign: b.sign.xor(decoder.is('subtract')),
  });
  const sums = router.route(runs('add', 'subtract', 'round'), pairWith(addend));
  const products = router.route(runs('multiply'), pairWith(b));
  const accepts = ORDERS.map((order) => decoder.when((action) => action.accepts?.includes(order)));
  const comparisons = router.route(runs('compare'), { pairs: [[a, b] as const], rest: { tag, accepts } });
  const narrowings = router.route(runs('toIeee'), { value: a, sizes, mode, rest: tag });
  const widenings = router.route(runs('fromIeee'), { integer: operand, sizes, rest: tag });
  const index = concat(
    decoder.field('funct7').low(3),
    mux(decoder.is('load'), decoder.field('rs2'), decoder.field('rd')),
  );
  const access: Access = { base: operand, index, stride: settings.stride, sizes, tag };
  const loads = router.route(runs('load'), access);
  const stores = router.route(runs('store'), { ...access, value: b, mode });
  const moves = router.route(
    illegal.or(
      decoder.is('getEnvironment', 'setEnvironment', 'copy', 'getField', 'setField', 'getWord', 'setWord'),
    ),
    {
      tag,
      word: block('move', { operand }, () => moved(decoder, first.word, operand, settings.named, bits)),
    },
  );
  router.close();

  const { loaded, outputs: loadPorts } = block('load', {}, () => loadPipeline(loads, inputs, bits));
  const { stored, outputs: storePorts } = block('store', {}, () => storePipeline(stores, inputs, chunk));
  loading.drive(occupancy('loads', 5, loads.moves, loaded.moves).any());
  storing.drive(occupancy('stores', 5, stores.moves, stored.moves).any());
  const completed = merge([
    block('multiplier', {}, () => rounded(multiplyLanes(products.buffer('operands')))),
    block('adder', {}, () => rounded(addLanes(sums.buffer('operands'), chunk))),
    loaded.map(number),
    stored.map((finished) => integer(LOW, finished)),
    block('comparator', {}, () =>
      comparePairs(comparisons.buffer('operands'), chunk).map(
        ({ orders: [{ less, equal, greater }], rest }) => {
          const holds = [less, equal, greater, anyOf(less, equal, greater).not()];
          return integer(anyOf(...holds.map((order, i) => order.and(rest.accepts[i]))), rest.tag);
        },
      ),
    ),
    block('to_ieee', {}, () => toIeeeWord(narrowings).map((result) => integer(result.integer, result.rest))),
    block('from_ieee', {}, () => fromIeeeWord(widenings, bits).map(number)),
    moves.buffer('moved'),
  ]);
  completed.ready.drive(1);

  const [writesNumber, writesInteger] = (['number', 'x'] as const).map((kind) =>
    decoder.has(kind, 'rd').and(illegal.not()),
  );
  const issue = { issues: current.moves, rd: decoder.field('rd'), writesNumber, writesInteger, illegal };
  const results = block('retire', {}, () =>
    scoreboard.connect(issue, completed.valid, completed.data, inputs.result_ready),
  );
  isFull.drive(results.isFull);
  return { issue_ready: offered.ready, ...results, ...loadPorts, ...storePorts };
}

/** The 24 registers, which `pser` writes as it issues, and what the instruction takes from them. */
function environments(decoder: Decoder<Action>, operand: Signal, issues: Signal, bits: number) {
  const number = decoder.field('rs2');
  const banks = ENVIRONMENT_KINDS.map((kind, bank) =>
    Array.from({ length: 8 }, (_, i) => {
      const register = new Register(kind + i, ENVIRONMENT_BITS[kind], resetEnvironment(kind, bits));
      return register.next(
        operand.low(register.width),
        issues.and(decoder.is('setEnvironment')).and(number.eq(8 * bank + i)),
      );
    }),
  );
  const [ec, evp, efp] = banks.map((bank) => select(decoder.field('funct3'), bank));
  const [usesEc, usesEvp, usesEfp] = ENVIRONMENT_KINDS.map((kind) => decoder.has(kind, 'funct3'));
  const mode = spanOf(
    firstOf(
      [
        [usesEc, ec],
        [usesEfp, efp],
      ],
      evp.low(ec.width),
    ),
    ENVIRONMENT.mode,
  );
  const [lastBit, lastExponentBit] = [spanOf(evp, ENVIRONMENT.size), spanOf(evp, ENVIRONMENT.exponentBits)];
  const fractionSize = lastBit.add(lastExponentBit.zeroExtend(lastBit.width).not());
  const isFormat = isWithin(lastExponentBit, 1, EXPONENT_BITS - 1).and(isWithin(fractionSize, 1, bits));
  const variable = { exponentSize: lastExponentBit.low(5).add(1), fractionSize: fractionSize.low(SIZE_BITS) };
  return {
    mode,
    precision: ec.low(SIZE_BITS).add(1),
    sizes: either(usesEvp, variable, decoder.ieeeSizes),
    stride: mux(usesEvp, spanOf(evp, ENVIRONMENT.stride), spanOf(efp, ENVIRONMENT.size)),
    named: select(
      number,
      banks.flat().map((register) => register.zeroExtend(64)),
    ),
    illegal: anyOf(
      anyOf(usesEc, usesEvp, usesEfp).and(mode.ge(MODES.length)),
      usesEc.and(spanOf(ec, ENVIRONMENT.size).ge(bits)),
      usesEvp.and(isFormat.not()),
      decoder.has('environment', 'rs2').and(number.ge(ENVIRONMENT_NAMES.length)),
    ),
  };
}

function namesMissingWord(decoder: Decoder<Action>, bits: number): Signal {
  return decoder.has('word', 'rs2').and(isWithin(decoder.field('rs2'), bits / CHUNK, HEADER_WORD - 1));
}

/** The result of an instruction that only moves bits. */
function moved(
  decoder: Decoder<Action>,
  word: Signal,
  operand: Signal,
  environment: Signal,
  bits: number,
): Signal {
  const [header, mantissa, number] = [word.dropLow(bits), word.low(bits), decoder.field('rs2')];
  const isChunk = decoder.has('word', 'rs2').and(number.ne(HEADER_WORD));
  const field = decoder.bySpan(
    (span) =>
      span === HEADER_FIELDS.pexp ? spanOf(header, span).signExtend(64) : spanOf(header, span).zeroExtend(64),
    header.zeroExtend(64),
  );
  const read = firstOf(
    [
      [decoder.is('getEnvironment'), environment],
      [isChunk, chunkAt(mantissa, CHUNK, number.low(3))],
    ],
    field,
  );
  const changed = concat(
    mux(isChunk.or(decoder.is('copy')), header, decoder.replaceSpan(header, operand)),
    ...chunksOf(mantissa, CHUNK).map((part, i) => mux(isChunk.and(number.eq(i)), operand, part)),
  );
  return concat(changed.dropLow(64), mux(decoder.has('x', 'rd'), read, changed.low(64)));
}
