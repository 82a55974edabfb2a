import { either, type Flow } from '../../../generator/blocks/flow.js';
import { lowOnes, shiftLeft, shiftRight } from '../../../generator/blocks/index.js';
import {
  allOf,
  anyOf,
  concat,
  constant,
  HIGH,
  mux,
  pack,
  Register,
  type Signal,
} from '../../../generator/hdl/index.js';
import { biasOf, modeCode, topOnes, wide } from '../datapath/number.js';
import { normalizeLanes, roundLanes } from '../datapath/round.js';
import { CHUNK } from '../isa/register.js';
import { modeAt, packEnds } from './interval-circuits.js';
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
  tagSize,
  wholeBytes,
} from './slot.js';

export const WORD_TAG_BITS = 5;

export interface Transfer<R> {
  readonly address: Signal;
  readonly slot: Slot;
  /** A ubound, not one unum. */
  readonly isPair: Signal;
  readonly isInterval: Signal;
  readonly rest: R;
}

export interface Request {
  readonly valid: Signal;
  readonly address: Signal;
}

export interface ReadPort {
  readonly ready: Signal;
  readonly replies: Signal;
  readonly tag: Signal;
  readonly data: Signal;
}

interface Tag {
  readonly sign: Signal;
  readonly inexact: Signal;
  /** Both sizes are the largest of the environment. */
  readonly isLongest: Signal;
  /** The bits that follow the tags: none for a special value in a bounded slot. */
  readonly es: Signal;
  readonly fs: Signal;
}

const down = (value: Signal, distance: Signal): Signal => shiftRight(value, distance).kept;

function readTag(bits: Signal, slot: Slot, isPresent: Signal): Tag {
  const field = (from: Signal, limit: Signal): Signal => size(from).and(limit.sub(1)).add(1);
  const [es, fs] = [
    field(bits.dropLow(2), mostEs(slot)),
    field(down(bits.dropLow(2), slot.ess), mostFs(slot)),
  ];
  const isLongest = es.eq(mostEs(slot)).and(fs.eq(mostFs(slot)));
  const hasBody = isPresent.and(isLongest.and(isBounded(slot)).not());
  return {
    sign: bits.bit(0),
    inexact: bits.bit(1),
    isLongest,
    es: es.keepIf(hasBody),
    fs: fs.keepIf(hasBody),
  };
}

/** Asks for the aligned words that hold the tags, and then for as many more as the tags call for. */
function read<R>(loads: Flow<Transfer<R>>, port: ReadPort, bits: number) {
  let request: (Request & { tag: Signal }) | undefined;
  const fetched = loads.loop('read', ({ address, slot, isPair, isInterval, rest }, { active }) => {
    const longest = 2 * (MOST_TAG_BITS + MOST_ES + bits);
    const words = Array.from({ length: Math.ceil((longest + 56) / 64) }, (_, i) =>
      new Register(`word${i}`, 64).next(port.data, port.replies.and(port.tag.eq(i))),
    );
    const code = down(pack(words), address.low(3).padLow(3)).low(longest);
    const [tagBits, head] = [tagSize(slot), code.low(2 * MOST_TAG_BITS)];
    const tags = [readTag(head, slot, HIGH), readTag(down(head, tagBits.low(4)), slot, isPair)];
    const headBits = tagBits.add(tagBits.keepIf(isPair));
    const length = wholeBytes(tags.reduce((sum, { es, fs }) => sum.add(es).add(fs), headBits));
    const wordsFor = (bytes: Signal): Signal => wholeBytes(bytes.add(address.low(3).zeroExtend(bytes.width)));

    const [sent, received] = ['sent', 'received'].map((name) => new Register(name, WORD_TAG_BITS, 0));
    const hasTags = received.ge(wordsFor(wholeBytes(headBits)));
    const needed = wordsFor(mux(hasTags, length, wholeBytes(headBits)));
    const [valid, proceeds] = [active.and(sent.lt(needed)), hasTags.and(received.eq(needed))];
    const goesOn = active.and(proceeds).not();
    sent.next(sent.add(0, valid.and(port.ready)).keepIf(goesOn));
    received.next(received.add(0, port.replies).keepIf(goesOn));
    request = { valid, address: address.dropLow(3).add(sent.zeroExtend(61)).padLow(3), tag: sent };
    const after = address.add(length.zeroExtend(64));
    return {
      data: { code, headBits: headBits.low(5), tags, slot, isPair, rest: { isInterval, after, rest } },
      proceeds,
    };
  });
  return { fetched, request: request as Request & { tag: Signal } };
}

/** Gives a register's word, and the address after the last byte read. */
export function loadUnit<R>(
  loads: Flow<Transfer<R>>,
  port: ReadPort,
  bits: number,
): { loaded: Flow<{ word: Signal; after: Signal; rest: R }>; request: Request & { tag: Signal } } {
  const { fetched, request } = read(loads, port, bits);
  const split = fetched.stage('split', ({ code, headBits, tags, ...others }) => {
    const [left, right] = tags.map(({ es }) => es.low(5));
    const both = down(code.low(2 * (MOST_TAG_BITS + MOST_ES)), headBits).low(2 * MOST_ES);
    const fields = [both, down(both, left)].map((from, i) =>
      from.low(MOST_ES).and(lowOnes(tags[i].es, MOST_ES)),
    );
    const start = headBits.zeroExtend(6).add(left.zeroExtend(6)).add(right.zeroExtend(6));
    return { ...others, tags, fields, fractions: down(code, start).low(2 * bits) };
  });
  const aligned = split.stage('align', ({ tags, fields, fractions, isPair, ...others }) => {
    const [left, right] = [fractions, down(fractions, tags[0].fs.low(10))].map((from, i) => ({
      ...tags[i],
      field: fields[i],
      fraction: shiftLeft(from.low(bits), constant(bits, 10).sub(tags[i].fs.low(10))),
    }));
    return { ...others, unums: [left, either(isPair, right, left)] };
  });
  const decoded = aligned.stage('decode', ({ unums, slot, rest }) => {
    const [bounded, topEs] = [isBounded(slot), longestEs(slot)];
    const lanes = unums.map(({ sign, inexact, isLongest, es, fs, field, fraction }, side) => {
      const [ones, hasTopField] = [topOnes(fs, bits), field.eq(lowOnes(es, MOST_ES))];
      const special = isLongest.and(bounded.or(hasTopField.and(fraction.eq(ones))));
      const topFraction = mux(bounded, ones, concat(ones.dropHigh(1), constant(0, 1)));
      const isLargest = allOf(
        es.eq(topEs),
        fs.eq(longestFs(slot, topEs)),
        hasTopField,
        fraction.eq(topFraction),
      );
      const reachesOut = rest.isInterval.not().or(side ? sign.not() : sign);
      const magnitude = concat(field.any(), fraction);
      const flags = {
        sign,
        nan: special.and(inexact),
        infinite: anyOf(special, allOf(isLargest, inexact, reachesOut)),
        zero: magnitude.isZero().and(inexact.not()),
        open: inexact,
      };
      const exponent = wide(field).add(biasOf(es).negate(), field.isZero());
      return { flags, magnitude, exponent, how: { ulp: exponent.sub(wide(fs)) } };
    });
    return { lanes, rest };
  });
  // An inexact unum is its value and a sticky bit, so rounding outward adds the ULP to its far end.
  const normalized = normalizeLanes(decoded, bits).map(({ lanes, rest }) => ({
    lanes: lanes.map(({ value, how }, side) => ({
      value: { ...value, tail: value.open.zeroExtend(2) },
      how: {
        mode: modeAt(side, { ...rest, mode: modeCode('rtz') }),
        precision: value.exponent.sub(how.ulp).low(12),
      },
    })),
    rest,
  }));
  const loaded = roundLanes(normalized, CHUNK).map(({ lanes, rest: { isInterval, after, rest } }) => ({
    word: packEnds(
      lanes.map(({ value }) => value),
      isInterval,
    ),
    after,
    rest,
  }));
  return { loaded, request };
}
