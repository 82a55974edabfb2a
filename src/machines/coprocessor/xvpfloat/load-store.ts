import { Fifo } from '../../../generator/blocks/fifo.js';
import { Flow } from '../../../generator/blocks/flow.js';
import { shiftLeft, shiftRight, shorten } from '../../../generator/blocks/index.js';
import {
  allOf,
  concat,
  constant,
  Ram,
  Register,
  type Signal,
  type Signals,
  Wire,
} from '../../../generator/hdl/index.js';
import { decodeIeee, encodeIeee, type IeeeSizes } from '../datapath/ieee.js';
import { acknowledged, occupancy } from '../datapath/memory.js';
import { chunkAt, type Float, SIZE_BITS, topOnes } from '../datapath/number.js';
import { BitSet } from '../datapath/register-file.js';
import { EXPONENT_BITS } from '../isa/register.js';

export const LINE_BYTES = 16;
const LINE_BITS = 8 * LINE_BYTES;
const PENDING_LOADS = 8;
const SLOTS = 16;
export const SLOT_BITS = 4;

export interface Access {
  readonly base: Signal;
  /** Signed, in elements. */
  readonly index: Signal;
  /** Less one. */
  readonly stride: Signal;
  readonly sizes: IeeeSizes;
  readonly tag: Signal;
}

/** The lines that a number touches. */
interface Extent {
  readonly firstLine: Signal;
  /** Counted from the first. */
  readonly lastLine: Signal;
  /** The bytes of the last line that lie above the number. */
  readonly slack: Signal;
  readonly bytes: Signal;
}

/** The most lines that a number can touch. */
const mostLines = (bits: number): number =>
  Math.ceil((Math.ceil((1 + EXPONENT_BITS + bits) / 8) + LINE_BYTES - 1) / LINE_BYTES);

function extentOf({ base, index, stride, sizes }: Access): Extent {
  const bytes = sizes.fractionSize.add(sizes.exponentSize.zeroExtend(SIZE_BITS)).add(8).slice(9, 3);
  const step = stride.zeroExtend(17).add(1).mul(bytes);
  const offset = index.signExtend(32).mul(step).low(32);
  const address = base.add(offset.signExtend(64));
  const end = address.low(4).zeroExtend(7).add(bytes).sub(1);
  return { firstLine: address.dropLow(4), lastLine: end.dropLow(4), slack: end.low(4).not(), bytes };
}

const lineAddress = ({ firstLine }: Extent, line: Signal): Signal =>
  firstLine.add(line.zeroExtend(firstLine.width)).padLow(4);

/** Requests take consecutive slots of a table, whose numbers are their tags. Replies fill them in any order. */
export function loadPipeline(
  loads: Flow<Access>,
  inputs: Signals,
  bits: number,
): { loaded: Flow<{ value: Float; rest: Signal }>; outputs: Signals } {
  const [outputs, releases]: [Record<string, Signal>, Wire] = [{}, new Wire('releases', 1)];
  const located = loads.stage('address', (access) => ({
    extent: extentOf(access),
    sizes: access.sizes,
    tag: access.tag,
  }));
  const requested = located.loop('request', ({ extent, sizes, tag }, turn) => {
    const [line, slot, sends] = [
      turn.carry('line', constant(0, 3)),
      new Register('slot', SLOT_BITS, 0),
      new Wire('sends', 1),
    ];
    const hasSlot = occupancy('slots_in_use', SLOT_BITS + 1, sends, releases).msb.not();
    sends.drive(allOf(turn.active, hasSlot, inputs.load_ready));
    line.next(line.now.add(1));
    slot.next(slot.add(1), sends);
    Object.assign(outputs, {
      load_valid: turn.active.and(hasSlot),
      load_address: lineAddress(extent, line.now),
      load_tag: slot,
    });
    const entry = concat(tag, sizes.fractionSize, sizes.exponentSize, extent.lastLine, extent.slack);
    return { data: entry, last: line.now.eq(extent.lastLine), proceeds: hasSlot.and(inputs.load_ready) };
  });

  const table = new Fifo('pending_loads', PENDING_LOADS, requested.data.width);
  const oldest = new Flow(table.isEmpty.not(), table.head);
  requested.ready.drive(table.isFull.not());
  table.push(requested.moves, requested.data);
  table.pop(oldest.moves);

  const gathered = oldest.loop('gather', (entry, turn) => {
    const [slack, lastLine] = [entry.low(4), entry.slice(6, 4)];
    const sizes = { exponentSize: entry.slice(11, 7), fractionSize: entry.dropLow(12).low(SIZE_BITS) };
    const [replies, arrived] = [new Ram('replies', SLOTS, LINE_BITS), new BitSet('arrived', SLOTS)];
    const slot = new Register('slot', SLOT_BITS, 0);
    const [line, window] = [
      turn.carry('line', constant(0, 3)),
      turn.carry('window', constant(0, LINE_BITS * mostLines(bits))),
    ];
    replies.write(inputs.reply_valid, inputs.reply_tag, inputs.reply_data);
    releases.drive(turn.active.and(arrived.has(slot)));
    arrived.update([inputs.reply_valid, inputs.reply_tag], [releases, slot]);
    slot.next(slot.add(1), releases);
    line.next(line.now.add(1));
    const lines = window.next(concat(replies.read(slot), window.now.dropLow(LINE_BITS)));
    return {
      data: { lines, slack, sizes, tag: entry.dropLow(12 + SIZE_BITS) },
      last: line.now.eq(lastLine),
      proceeds: arrived.has(slot),
    };
  });
  const codes = gathered.stage('extract', ({ lines, slack, sizes, tag }) => ({
    code: shiftLeft(lines, slack.padLow(3)).high(1 + EXPONENT_BITS + bits),
    sizes,
    rest: tag,
  }));
  return { loaded: decodeIeee(codes, bits), outputs };
}

/** Sends a number's lines from the lowest, each with a mask of its bytes. The flow gives the tags of finished stores. */
export function storePipeline(
  stores: Flow<Access & { value: Float; mode: Signal }>,
  inputs: Signals,
  chunk: number,
): { stored: Flow<Signal>; outputs: Signals } {
  const lineCount = mostLines(stores.data.value.fraction.width);
  const outputs: Record<string, Signal> = {};
  const located = stores.stage('address', (access) => {
    const { value, sizes, mode, tag } = access;
    return { value, sizes, mode, rest: { extent: extentOf(access), tag } };
  });
  const placed = encodeIeee(located, chunk).stage('place', ({ code, rest }) => ({
    lines: shiftRight(shorten(code, LINE_BITS * lineCount).kept, rest.extent.slack.padLow(3)).kept,
    masks: shiftRight(topOnes(rest.extent.bytes, LINE_BYTES * lineCount), rest.extent.slack).kept,
    ...rest,
  }));
  const sent = placed.loop('send', ({ lines, masks, extent, tag }, turn) => {
    const line = turn.carry('line', constant(0, 3));
    const fromTop = extent.lastLine.sub(line.now);
    Object.assign(outputs, {
      store_valid: turn.active,
      store_address: lineAddress(extent, line.now),
      store_data: chunkAt(lines, LINE_BITS, fromTop),
      store_mask: chunkAt(masks, LINE_BYTES, fromTop),
    });
    return {
      data: { requests: line.next(line.now.add(1)), rest: tag },
      last: fromTop.isZero(),
      proceeds: inputs.store_ready,
    };
  });
  return { stored: acknowledged(sent, inputs.store_done), outputs };
}
