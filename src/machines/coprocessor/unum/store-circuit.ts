import { either, type Flow } from '../../../generator/blocks/flow.js';
import { leadingZeros, lowOnes, shiftLeft, shiftRight, smaller } from '../../../generator/blocks/index.js';
import { overflowStaysFinite } from '../../../generator/blocks/round/mode.js';
import {
  allOf,
  anyOf,
  concat,
  constant,
  firstOf,
  HIGH,
  LOW,
  mux,
  type Signal,
  select,
} from '../../../generator/hdl/index.js';
import { biasedFields, shortfall } from '../datapath/ieee.js';
import { acknowledged } from '../datapath/memory.js';
import {
  type Batch,
  biasOf,
  chunkAt,
  chunksOf,
  eachLane,
  type Float,
  isRegular,
  type Lane,
  lastChunk,
  modeCode,
  SIZE_BITS,
  topOnes,
  WIDE_EXPONENT,
  wide,
} from '../datapath/number.js';
import { roundLanes } from '../datapath/round.js';
import { CHUNK, EXPONENT_BITS } from '../isa/register.js';
import type { Ends } from './interval-circuits.js';
import type { Request, Transfer } from './load-circuit.js';
import {
  isBounded,
  longestEs,
  longestFs,
  MOST_ES,
  MOST_TAG_BITS,
  mostEs,
  mostFs,
  type Slot,
  size,
  slotOf,
  tagSize,
  wholeBytes,
} from './slot.js';

export interface Store<R> extends Transfer<R> {
  readonly ends: Ends;
  /** Stores the right end alone. */
  readonly isRight: Signal;
  readonly mode: Signal;
}

export interface WriteRequest extends Request {
  /** The logarithm of its bytes. */
  readonly size: Signal;
  readonly data: Signal;
}

/** A unum's fields, with the fraction at the top of its word. */
interface Unum {
  readonly sign: Signal;
  readonly inexact: Signal;
  readonly es: Signal;
  readonly fs: Signal;
  readonly field: Signal;
  readonly fraction: Signal;
  readonly hasBody: Signal;
}

type Context = Omit<Transfer<unknown>, 'rest'> & { readonly mode: Signal };

/** Beyond every unum, in either direction. */
const FAR_EXPONENT = 2 ** EXPONENT_BITS;

/** Gives the address after the last byte written. An interval's ends are truncated, and marked if that moved them. */
export function storeUnit<R>(
  stores: Flow<Store<R>>,
  port: { ready: Signal; acknowledges: Signal },
  hasBudget: boolean,
): { stored: Flow<{ after: Signal; rest: R }>; request: WriteRequest } {
  const inside = stores.stage('step_inside', ({ ends, isRight, mode, ...transfer }) => {
    const { isInterval } = transfer;
    const spreads = isInterval.and(anyOf(...ends.map(({ nan }) => nan)));
    const lanes = [either(isRight, ends[1], ends[0]), ends[1]].map((end, i) => ({
      value: justInside(
        { ...end, nan: end.nan.or(spreads), open: end.open.and(isInterval) },
        i ? HIGH : isRight,
      ),
      how: {},
    }));
    return { lanes, rest: { ...transfer, mode: mux(isInterval, modeCode('rtz'), mode) } };
  });
  const once = roundToSlot(inside, 'environment', slotOf);
  const rounded = hasBudget ? roundToSlot(once, 'budget', (slot) => slot) : once;
  const fields = eachLane(rounded, 'choose_es', ({ value }, context) => unumOf(value, context));
  const packed = pack(eachLane(fields, 'choose_fs', shortest));
  let request: WriteRequest | undefined;
  const sent = packed.loop('write', ({ code, length, address, rest }, turn) => {
    const [bytes, at, left] = [
      turn.carry('bytes', code),
      turn.carry('address', address),
      turn.carry('left', length),
    ];
    const requests = turn.carry('requests', constant(0, 5));
    const fits = (log: number): Signal =>
      at.now
        .low(log)
        .isZero()
        .and(left.now.ge(2 ** log));
    const log = firstOf(
      [3, 2, 1].map((each) => [fits(each), constant(each, 2)]),
      constant(0, 2),
    );
    const bySize = (choose: (count: number) => Signal): Signal => select(log, [1, 2, 4, 8].map(choose));
    const count = bySize((each) => constant(each, length.width));
    request = {
      valid: turn.active,
      address: at.now,
      size: log,
      data: bySize((each) => bytes.now.low(8 * each).zeroExtend(64)),
    };
    bytes.next(bySize((each) => bytes.now.dropLow(8 * each).zeroExtend(code.width)));
    left.next(left.now.sub(count));
    const data = {
      requests: requests.next(requests.now.add(1)),
      rest: { after: at.next(at.now.add(count.zeroExtend(64))), rest },
    };
    return { data, last: left.now.eq(count), proceeds: port.ready };
  });
  return { stored: acknowledged(sent, port.acknowledges), request: request as WriteRequest };
}

/** An open end lies in the same unum as a point just inside it. */
function justInside(end: Float, isHigh: Signal): Float {
  const { open, zero, infinite, fraction } = end;
  const shrinks = allOf(open, isRegular(end), end.sign.xor(isHigh));
  // Only the last chunk in use changes, and those below it become ones.
  const last = lastChunk([fraction], CHUNK);
  const lessOne = chunkAt(fraction, CHUNK, last).sub(1);
  const steppedBack = concat(
    ...chunksOf(fraction, CHUNK).map((chunk, i) =>
      mux(last.eq(i), lessOne, chunk.or(last.lt(i).replicate(CHUNK))),
    ),
  );
  const [tiny, huge] = [open.and(zero), open.and(infinite)];
  const exponent = firstOf(
    [
      [tiny, constant(-FAR_EXPONENT, WIDE_EXPONENT)],
      [huge, constant(FAR_EXPONENT, WIDE_EXPONENT)],
    ],
    end.exponent.sub(wide(shrinks.and(fraction.isZero()))),
  );
  return {
    ...end,
    sign: mux(tiny, isHigh, end.sign),
    zero: zero.and(open.not()),
    infinite: infinite.and(open.not()),
    exponent,
    fraction: mux(shrinks, steppedBack, fraction),
    tail: concat(LOW, open),
  };
}

/** The shortest exponent that holds the value as a normal number, or else the longest there is. */
function exponentSize(exponent: Signal, slot: Slot): Signal {
  const offset = exponent.sub(1);
  const reach = mux(offset.msb, offset.negate(), offset);
  return smaller(constant(WIDE_EXPONENT + 1, SIZE_BITS).sub(size(leadingZeros(reach))), longestEs(slot));
}

function roundToSlot<C extends Context>(
  batch: Batch<Lane<object>, C>,
  name: string,
  limit: (slot: Slot) => Slot,
): Batch<Lane<object>, C> {
  const placed = eachLane(batch, `fit_${name}`, ({ value }, { slot, mode }) => {
    const es = exponentSize(value.exponent, limit(slot));
    return {
      value,
      how: { mode, precision: wide(longestFs(limit(slot), es)).sub(shortfall(value.exponent, biasOf(es))) },
    };
  });
  return roundLanes(placed, CHUNK);
}

function unumOf(value: Float, { slot, isInterval, mode }: Context): Unum & { isExact: Signal } {
  const [{ sign, nan, infinite, zero, open, exponent }, bits] = [value, value.fraction.width];
  const [bounded, special] = [isBounded(slot), nan.or(infinite)];
  const es = mux(zero, longestEs(slot), exponentSize(exponent, slot));
  const [fs, bias] = [longestFs(slot, es), biasOf(es)];
  const [ones, highest] = [topOnes(mux(special, mostFs(slot), fs), bits), biasOf(longestEs(slot)).add(1)];
  const isReserved = allOf(exponent.eq(highest), bounded.not(), value.fraction.eq(ones));
  const over = isRegular(value).and(highest.ltSigned(exponent).or(isReserved));
  const usual = biasedFields(value, bias);
  const inexact = mux(
    special,
    nan,
    mux(isInterval, open.or(over), over.and(overflowStaysFinite(mode, sign).not())),
  );
  const sizes = either(special, { es: mostEs(slot), fs: mostFs(slot) }, { es, fs });
  return {
    sign: sign.and(nan.not()),
    inexact,
    ...sizes,
    field: mux(special.or(over), lowOnes(sizes.es, MOST_ES), usual.field.low(MOST_ES)),
    fraction: mux(
      special.or(over),
      mux(special.or(bounded), ones, concat(ones.dropHigh(1), LOW)),
      usual.fraction,
    ),
    hasBody: special.and(bounded).not(),
    isExact: special.or(inexact).not(),
  };
}

/** An exact unum drops its fraction's trailing zeros. */
function shortest({ isExact, ...unum }: Unum & { isExact: Signal }): Unum {
  const { es, fs, field, fraction } = unum;
  const used = constant(fraction.width, SIZE_BITS).sub(size(leadingZeros(fraction.dropHigh(1).reverse())));
  return {
    ...unum,
    es: mux(allOf(isExact, field.isZero(), fraction.isZero()), 1, es),
    fs: mux(isExact, used, fs),
  };
}

/** The tags, then the exponents, then the fractions. */
function pack<R>(
  batch: Batch<Unum, Transfer<R>>,
): Flow<{ code: Signal; length: Signal; address: Signal; rest: R }> {
  const bits = batch.data.lanes[0].fraction.width;
  const parts = eachLane(
    batch,
    'fields',
    ({ sign, inexact, es, fs, field, fraction, hasBody }, { slot, isPair }, i) => {
      const isPresent = i ? isPair : HIGH;
      const sizes = shiftLeft(fs.sub(1), slot.ess, MOST_TAG_BITS - 2).or(
        es.sub(1).zeroExtend(MOST_TAG_BITS - 2),
      );
      const low = shiftRight(fraction, constant(bits, 10).sub(fs.low(10))).kept;
      const part = (value: Signal, length: Signal, exists: Signal): Part => ({
        value: value.keepIf(exists),
        length: length.keepIf(exists),
      });
      return {
        tag: part(concat(sizes, inexact, sign), tagSize(slot), isPresent),
        field: part(field, es, isPresent.and(hasBody)),
        fraction: part(low, fs, isPresent.and(hasBody)),
      };
    },
  );
  return parts.stage('pack', ({ lanes: [left, right], rest: { address, rest } }) => {
    const head = [left.tag, right.tag, left.field, right.field].reduce(joined);
    const { value, length } = joined(head, joined(left.fraction, right.fraction));
    return { code: value, length: wholeBytes(length), address, rest };
  });
}

/** Bits at the bottom of a word. */
interface Part {
  readonly value: Signal;
  readonly length: Signal;
}

function joined(lower: Part, upper: Part): Part {
  const width = lower.value.width + upper.value.width;
  const distance = lower.length.low(32 - Math.clz32(lower.value.width));
  return {
    value: lower.value.zeroExtend(width).or(shiftLeft(upper.value, distance, width)),
    length: lower.length.add(upper.length),
  };
}
