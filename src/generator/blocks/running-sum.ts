import { currentGoal, pack, Register, type Signal } from '../hdl/index.js';

/**
 * A register that takes `soFar(register) + addend + carry` on each enabled edge. Where the clock allows no
 * carry that long it is several, whose carries run only upwards: the pipeliner then puts each in a later
 * stage than the one below. `soFar` gets each with the place of its lowest bit.
 */
export function runningSum(
  name: string,
  addend: Signal,
  carryIn: Signal,
  enable: Signal,
  soFar: (register: Signal, low: number) => Signal,
  withCarryOut = false,
): { total: Signal; carry: Signal } {
  const { period, carryBits } = currentGoal();
  const count = period && carryBits ? Math.ceil(addend.width / carryBits) : 1;
  const size = Math.ceil(addend.width / count);
  let carry = carryIn;
  const pieces = addend.split(size).map((piece, i, all) => {
    const register = new Register(count > 1 ? `${name}${i}` : name, piece.width);
    const width = piece.width + Number(withCarryOut || i < all.length - 1);
    const sum = soFar(register, i * size)
      .zeroExtend(width)
      .add(piece.zeroExtend(width), carry);
    carry = sum.msb;
    return register.next(sum.low(piece.width), enable);
  });
  return { total: pack(pieces), carry };
}
