// The sizes of unums, as signals of `SIZE_BITS` bits.
import { shiftLeft, smaller } from '../../../generator/blocks/index.js';
import { constant, type Signal } from '../../../generator/hdl/index.js';
import { SIZE_BITS } from '../datapath/number.js';

export interface Slot {
  readonly ess: Signal;
  readonly fss: Signal;
  /** The bits that an exponent and a fraction may take together. */
  readonly room: Signal;
}

export const size = (value: Signal): Signal => value.resize(SIZE_BITS);
const powerOfTwo = (exponent: Signal): Signal => shiftLeft(constant(1, SIZE_BITS), exponent);

export const tagSize = ({ ess, fss }: Omit<Slot, 'room'>): Signal => size(ess).add(size(fss)).add(2);
export const mostEs = ({ ess }: Omit<Slot, 'room'>): Signal => powerOfTwo(ess);
export const mostFs = ({ fss }: Omit<Slot, 'room'>): Signal => powerOfTwo(fss);

/** The whole environment, or as much of it as fits `bytes`. */
export function slotOf({ ess, fss }: Omit<Slot, 'room'>, bytes?: Signal): Slot {
  const whole = mostEs({ ess, fss }).add(mostFs({ ess, fss }));
  return { ess, fss, room: bytes ? smaller(whole, size(bytes.padLow(3)).sub(tagSize({ ess, fss }))) : whole };
}

/** Whether the longest unum does not fit, so that its tag alone marks a special value. */
export const isBounded = (slot: Slot): Signal => slot.room.lt(slotOf(slot).room);
export const longestEs = (slot: Slot): Signal => smaller(mostEs(slot), slot.room.sub(1));
export const longestFs = (slot: Slot, es: Signal): Signal => smaller(mostFs(slot), slot.room.sub(es));

export const wholeBytes = (bits: Signal): Signal => bits.add(7).dropLow(3);

export const MOST_TAG_BITS = 15;
export const MOST_ES = 16;
