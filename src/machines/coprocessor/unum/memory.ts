// Unums in memory. As in `operations.ts`, a `mode` means scalars.
import type { RoundingMode } from '../../../numbers/formats/rounding.js';
import {
  type Bound,
  type Interval,
  isNotAnInterval,
  NOT_AN_INTERVAL,
} from '../../../numbers/precision/bounds.js';
import { fromBytes, toBytes } from '../../../numbers/precision/memory/bit-fields.js';
import { unumFormat } from '../../../numbers/precision/memory/names.js';
import type { Unum, UnumFormat } from '../../../numbers/precision/memory/unum.js';
import type { Memory } from '../isa/extension.js';
import type { Side } from './instructions.js';

/** The bytes of these ends: one unum, or a ubound. */
export function storedBytes(
  slot: UnumFormat,
  interval: Interval,
  sides: readonly Side[],
  mode?: RoundingMode,
): Uint8Array {
  const { low, high } = !mode && isNotAnInterval(interval) ? NOT_AN_INTERVAL : interval;
  // Rounding outward twice is the same as doing so once.
  const unums = sides.map((side) =>
    mode
      ? roundTwice(slot, side ? high : low, mode)
      : slot.endpoint(side ? high : low, side ? 'high' : 'low'),
  );
  const code = slot.pack(unums);
  return toBytes(code, Math.ceil(slot.length(code, unums.length as 1 | 2) / 8));
}

/** To the environment, and then to the slot. */
function roundTwice(slot: UnumFormat, { value }: Bound, mode: RoundingMode): Unum {
  const environment = unumFormat(slot.ess, slot.fss);
  const once = environment.value(environment.round(value, mode).code);
  if (once.kind === 'infinity' && value.kind === 'finite')
    return slot.endpoint({ value: once, open: true }, 'high');
  return slot.unpack(slot.round(once, mode).code, 1).unums[0];
}

/** Reads only the bytes that the tags call for. */
export function loadUnums(
  slot: UnumFormat,
  memory: Memory,
  address: bigint,
  count: 1 | 2,
  isScalar: boolean,
): { interval: Interval; length: number } {
  const tags = memory.read(address, Math.ceil((count * (2 + slot.ess + slot.fss)) / 8));
  const length = Math.ceil(slot.length(fromBytes(tags), count) / 8);
  const { unums } = slot.unpack(fromBytes(memory.read(address, length)), count);
  const [left, right] = [unums[0], unums[count - 1]].map((unum): Interval => {
    if (!isScalar) return slot.interval(unum);
    const end = { value: slot.value(slot.pack([unum])), open: false };
    return { low: end, high: end };
  });
  const interval = { low: left.low, high: right.high };
  return { interval: isNotAnInterval(interval) ? NOT_AN_INTERVAL : interval, length };
}
