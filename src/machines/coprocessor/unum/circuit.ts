import { either, Flow, merge, Router } from '../../../generator/blocks/flow.js';
import {
  allOf,
  anyOf,
  block,
  concat,
  constant,
  delay,
  HIGH,
  LOW,
  mux,
  pack,
  Register,
  type Signal,
  type Signals,
  select,
  Wire,
} from '../../../generator/hdl/index.js';
import { Decoder, isWithin, spanOf } from '../datapath/decoder.js';
import { fromIeeeWord, toIeeeWord } from '../datapath/ieee.js';
import { occupancy } from '../datapath/memory.js';
import {
  chunkAt,
  chunksOf,
  closed,
  type Float,
  modeCode,
  negated,
  unpackWord,
  zeroOf,
} from '../datapath/number.js';
import { BitSet, RegisterFile } from '../datapath/register-file.js';
import { CHUNK } from '../isa/register.js';
import {
  type Action,
  HEADER_BITS,
  MOST_BYTES,
  MOST_ESS,
  mostFss,
  type Profile,
  SCALAR_MODES,
  STATUS,
} from './instructions.js';
import {
  type Ends,
  intervalAdder,
  intervalComparator,
  intervalMultiplier,
  type Job,
  modeAt,
  packEnds,
  type Result,
} from './interval-circuits.js';
import { loadUnit, WORD_TAG_BITS } from './load-circuit.js';
import { type Slot, size, slotOf, tagSize } from './slot.js';
import { storeUnit } from './store-circuit.js';

export interface UnumParams {
  readonly profile: Profile;
  readonly bits: number;
}

/** Where an instruction's results go. */
interface Ticket {
  readonly register: Signal;
  readonly writes: Signal;
  readonly responds: Signal;
}

interface Completion {
  readonly rest: Ticket;
  readonly word: Signal;
  readonly integer: Signal;
}

export function buildUnumCoprocessor(params: UnumParams, inputs: Signals): Signals {
  const { profile, bits } = params;
  const offered = new Flow(inputs.cmd_valid, { instruction: inputs.cmd_inst, operand: inputs.cmd_rs1 });
  const current = offered.buffer('decode');
  const { instruction, operand } = current.data;
  const decoder = block('decoder', { instruction }, () => new Decoder(profile.instructions, instruction));
  const status = new Register('status', STATUS.usr[1], 0);
  status.next(
    decoder.replaceSpan(status, operand).and(profile.statusMask),
    current.moves.and(decoder.is('setStatus')),
  );
  const { isInterval, mode, precision, slot, ...settings } = block('status', { status }, () =>
    settingsOf(status, decoder, params),
  );
  const illegal = anyOf(decoder.isKnown.not(), settings.illegal, namesMissingWord(decoder, bits)).as(
    'illegal',
  );
  const runs = (...kinds: Action['kind'][]): Signal => decoder.is(...kinds).and(illegal.not());

  // A write to part of a register reads the rest of it, and a load that returns an address names its target in rs2.
  const [modifies, loadsNext] = [
    decoder.is('copyEnd', 'setWord'),
    decoder.when(({ kind, next }) => kind === 'load' && next),
  ];
  const [rd, rs1, rs2] = [decoder.field('rd'), decoder.field('rs1'), decoder.field('rs2')];
  const writes = loadsNext.or(decoder.has('number', 'rd')).and(illegal.not());
  const ticket: Ticket = { register: mux(loadsNext, rs2, rd), writes, responds: decoder.field('funct3').msb };
  const zeros = packEnds([zeroOf(bits), zeroOf(bits)], LOW);
  const file = block('register_file', {}, () => new RegisterFile('g', 32, zeros));
  const [first, second] = [file.read(rs1), file.read(mux(modifies, rd, rs2))].map((word) =>
    word.split(HEADER_BITS + bits),
  );
  const [firstEnds, secondEnds] = [first, second].map((ends) => ends.map((end) => unpackWord(end, bits)));
  const [a, b] = [firstEnds, secondEnds].map((ends) => either<Ends>(isInterval, ends, point(ends[0])));

  const [dirty, owesResponse] = [new BitSet('dirty', 32), new Register('owes_response', 1, 0)];
  const [loading, storing] = ['loading', 'storing'].map((name) => new Wire(name, 1));
  const waits = anyOf(
    decoder.has('number', 'rs1').and(dirty.has(rs1)),
    decoder.has('number', 'rs2').and(dirty.has(rs2)),
    decoder.has('number', 'rd').and(dirty.has(rd)),
    ticket.responds.and(owesResponse),
    decoder.is('load').and(storing),
    decoder.is('store').and(loading),
  );
  const router = new Router(current, waits.not());
  const job: Job<Ticket> = { a, b, isInterval, mode, precision, rest: ticket };
  const sums = router.route(
    runs('add', 'subtract', 'guess', 'radius'),
    sumJob(decoder, job, firstEnds, profile),
  );
  const products = router.route(runs('multiply'), job);
  const pick = {
    one: decoder.when(({ flag }) => flag !== undefined),
    flag: decoder.value(5, ({ flag }) => flag),
  };
  const comparisons = router.route(runs('compare'), { a, b, rest: { ticket, ...pick } });
  const [isRight, isPair] = [1, undefined].map((side) => decoder.when(({ from }) => from === side));
  const transfer = { address: operand, slot, isPair, isInterval, rest: ticket };
  const loads = router.route(runs('load'), transfer);
  const stores = router.route(runs('store'), { ...transfer, ends: secondEnds, isRight, mode });
  const moves = router.route(
    illegal.or(decoder.is('getStatus', 'setStatus', 'copy', 'copyEnd', 'getWord', 'setWord')),
    {
      rest: ticket,
      word: moved(decoder, first, second, operand),
      integer: readOut(decoder, first, status).keepIf(illegal.not()),
    },
  );

  const number = (result: Result<Ticket>): Flow<Completion> =>
    result.map((data) => ({ ...data, integer: constant(0, 64) }));
  const integer = (value: Signal, rest: Ticket): Completion => ({
    rest,
    word: zeros,
    integer: value.zeroExtend(64),
  });
  const conversions: Flow<Completion>[] = [];
  if (profile.instructions.some(({ action }) => action.size)) {
    const [sizes, value] = [decoder.ieeeSizes, either(isRight, firstEnds[1], firstEnds[0])];
    const narrowings = router.route(runs('toIeee'), {
      value,
      sizes,
      mode: mux(isRight, modeAt(1, job), modeAt(0, job)),
      rest: ticket,
    });
    const widenings = router.route(runs('fromIeee'), { integer: operand, sizes, rest: ticket });
    conversions.push(
      block('to_ieee', {}, () =>
        toIeeeWord(narrowings).map((result) => integer(result.integer, result.rest)),
      ),
      block('from_ieee', {}, () =>
        number(
          fromIeeeWord(widenings, bits).map(({ value, rest }) => ({
            word: packEnds(point(value), LOW),
            rest,
          })),
        ),
      ),
    );
  }
  router.close();

  const { mem_req_ready: ready, mem_resp_valid: answered, mem_resp_tag: tag, mem_resp_data: data } = inputs;
  const readPort = { ready, replies: answered.and(tag.msb.not()), tag: tag.low(WORD_TAG_BITS), data };
  const load = block('load', {}, () => loadUnit(loads.buffer('fetch'), readPort, bits));
  const store = block('store', {}, () =>
    storeUnit(stores.buffer('fetch'), { ready, acknowledges: answered.and(tag.msb) }, profile.hasBudget),
  );
  loading.drive(occupancy('loads', 5, loads.moves, load.loaded.moves).any());
  storing.drive(occupancy('stores', 5, stores.moves, store.stored.moves).any());
  const completed = merge<Completion>([
    block('multiplier', {}, () => number(intervalMultiplier(products))),
    block('adder', {}, () => number(intervalAdder(sums))),
    load.loaded.map(({ word, after, rest }) => ({ rest, word, integer: after })),
    store.stored.map(({ after, rest }) => integer(after, rest)),
    block('comparator', {}, () =>
      intervalComparator(comparisons).map(({ flags, rest }) => {
        const all = flags.low(profile.flagCount);
        return integer(
          mux(rest.one, select(rest.flag, all.split(1)).zeroExtend(all.width), all),
          rest.ticket,
        );
      }),
    ),
    ...conversions,
    moves.buffer('moved'),
  ]);
  completed.ready.drive(1);

  const done = completed.data.rest;
  const [written, answers] = [completed.valid.and(done.writes), completed.valid.and(done.responds)];
  file.write(written, done.register, completed.data.word);
  dirty.update([current.moves.and(writes), ticket.register], [written, done.register]);
  const [responding, asks] = [new Register('responding', 1, 0), current.moves.and(ticket.responds)];
  const responded = responding.and(inputs.resp_ready);
  responding.next(answers.or(responding.and(responded.not())));
  owesResponse.next(asks.or(owesResponse.and(responded.not())));
  const isStore = store.request.valid;
  return {
    cmd_ready: offered.ready,
    resp_valid: responding,
    resp_rd: new Register('response_rd', 5).next(rd, asks),
    resp_data: new Register('response', 64).next(completed.data.integer, answers),
    busy: anyOf(current.valid, owesResponse, occupancy('in_flight', 7, current.moves, completed.valid).any()),
    illegal: delay(current.moves.and(illegal), 1, { resetValue: 0 }),
    mem_req_valid: isStore.or(load.request.valid),
    mem_req_cmd: isStore,
    mem_req_addr: mux(isStore, store.request.address, load.request.address),
    mem_req_tag: concat(isStore, load.request.tag.keepIf(isStore.not())),
    mem_req_size: mux(isStore, store.request.size, 3),
    mem_req_data: store.request.data.keepIf(isStore),
  };
}

const point = (value: Float): Ends => [closed(value), closed(value)];

/** What the instruction takes from the status word, which it carries with it from here on. */
function settingsOf(
  status: Signal,
  decoder: Decoder<Action>,
  { profile, bits }: UnumParams,
): { isInterval: Signal; mode: Signal; precision: Signal; slot: Slot; illegal: Signal } {
  const [rnd, wgp, mbb] = [STATUS.rnd, STATUS.wgp, STATUS.mbb].map((span) =>
    spanOf(status, span).and(spanOf(constant(profile.statusMask, status.width), span)),
  );
  const chosen = mux(
    decoder.when(({ secondary }) => secondary),
    spanOf(status, STATUS.sue),
    spanOf(status, STATUS.due),
  );
  const environment = { ess: chosen.high(3), fss: chosen.low(4) };
  const fitsBudget = profile.hasBudget
    ? mbb.le(MOST_BYTES).and(size(mbb.padLow(3)).ge(tagSize(environment).add(2)))
    : HIGH;
  const isFormat = allOf(
    isWithin(environment.ess, 1, MOST_ESS),
    isWithin(environment.fss, 1, mostFss(profile, bits)),
    fitsBudget,
  );
  const calculates = decoder.is('add', 'subtract', 'multiply', 'guess', 'radius');
  return {
    isInterval: rnd.isZero(),
    mode: select(rnd, [modeCode('rne'), ...SCALAR_MODES.map(modeCode)]),
    precision: size(wgp.zeroExtend(4).add(1).padLow(6)),
    slot: slotOf(environment, profile.hasBudget ? mbb : undefined),
    illegal: decoder
      .is('load', 'store')
      .and(isFormat.not())
      .or(calculates.and(wgp.gt(bits / CHUNK - 1))),
  };
}

/** A midpoint is the scalar sum of the halved ends, and a width the interval sum of the right end and the negated left. */
function sumJob<R>(decoder: Decoder<Action>, job: Job<R>, [left, right]: Ends, profile: Profile): Job<R> {
  const [guesses, measures] = [decoder.is('guess'), decoder.is('radius')];
  const halved = (end: Float): Float => ({
    ...end,
    exponent: end.exponent.sub(guesses.zeroExtend(end.exponent.width)),
  });
  const ofEnds = { a: point(halved(right)), b: point(halved({ ...left, sign: left.sign.xor(measures) })) };
  const ofOperands = { a: job.a, b: either(decoder.is('subtract'), job.b.map(negated).toReversed(), job.b) };
  return {
    ...job,
    ...either(guesses.or(measures), ofEnds, ofOperands),
    isInterval: measures.or(job.isInterval.and(guesses.not())),
    mode: mux(guesses, modeCode(profile.guessMode), job.mode),
  };
}

function namesMissingWord(decoder: Decoder<Action>, bits: number): Signal {
  const word = decoder.field('rs2').low(4);
  return decoder.has('word', 'rs2').and(
    word
      .isZero()
      .or(isWithin(word, 8, 7 + bits / CHUNK))
      .not(),
  );
}

/** The register that a move writes. `target` is what it held before. */
function moved(decoder: Decoder<Action>, source: Signal[], target: Signal[], operand: Signal): Signal {
  const copied = mux(
    decoder.when(({ from }) => from === 1),
    source[1],
    source[0],
  );
  return pack(
    target.map((end, side) => {
      const replaced = (word: number, part: Signal): Signal =>
        mux(
          decoder.is('setWord').and(decoder.field('rs2').eq(16 * side + word)),
          operand.low(part.width),
          part,
        );
      const chunks = chunksOf(end.dropHigh(HEADER_BITS), CHUNK).map((chunk, i) => replaced(8 + i, chunk));
      const changed = concat(replaced(0, end.high(HEADER_BITS)), ...chunks);
      return mux(
        decoder.is('copy'),
        source[side],
        mux(
          decoder.when(({ to }) => to === side),
          copied,
          changed,
        ),
      );
    }),
  );
}

/** A word of a register, or a field of the status word. */
function readOut(decoder: Decoder<Action>, source: Signal[], status: Signal): Signal {
  const number = decoder.field('rs2');
  const end = select(number.msb, source);
  const word = mux(
    number.bit(3),
    chunkAt(end.dropHigh(HEADER_BITS), CHUNK, number.low(3)),
    end.high(HEADER_BITS).zeroExtend(64),
  );
  return decoder.bySpan((span) => spanOf(status, span).zeroExtend(64), word);
}
