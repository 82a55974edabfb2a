import { gateInputs, levelDelay, type Target } from '../../targets/index.js';
import { type Arc, type Bit, isKnown, type Netlist, ONE, ZERO } from './netlist.js';

/** What synthesis makes of the operations that are more than a gate for each bit. */

/** Synthesis gives an adder of this many bits no carry chain. */
const NO_CHAIN = 2;

/** The bits of a + b + carry, and then the carry out. */
export function adder(net: Netlist, a: readonly Bit[], b: readonly Bit[], carryIn: Bit): Bit[] {
  const { adders } = net.target;
  if (adders === 'prefix') return brentKung(net, a, b, carryIn);
  let carry = carryIn;
  let onChain = false;
  const sums = a.map((x, i) => {
    const y = b[i];
    const differ = net.xor(x, y);
    const isDecided = isKnown(x) && isKnown(y);
    if (typeof adders === 'string' || a.length <= NO_CHAIN || (isDecided && isKnown(carry))) {
      const sum = net.xor(differ, carry);
      carry = net.mux(differ, carry, isKnown(y) ? y : x);
      return sum;
    }
    const { select, enter, perBit, leave } = adders;
    const chained: Arc = [carry, onChain ? perBit : enter];
    const entering: Arc[] = [
      [x, enter],
      [y, enter],
    ];
    const sum = net.fixed(
      [
        [carry, chained[1] + leave],
        [differ, select ?? 0],
      ],
      isDecided ? 0 : net.target.size.xor,
    );
    carry =
      isDecided && x === y ? x : net.fixed([chained, ...entering, [select ? differ : ZERO, select ?? 0]]);
    net.chained.add(carry);
    onChain = true;
    return sum;
  });
  return [...sums, carry];
}

/** Whether a < b. Where a LUT has room, it compares several bits in front of each link of the chain. */
export function comparator(net: Netlist, a: readonly Bit[], b: readonly Bit[]): Bit {
  const { adders } = net.target;
  const size = gateInputs(net.target) / 2;
  if (typeof adders === 'string' || size < 3)
    return net.not(adder(net, a, inverseOfKnown(net, b), ONE)[a.length]);
  const groups = Array.from({ length: Math.ceil(a.length / size) }, (_, group) => {
    const bits = [a, b].flatMap((word) => word.slice(group * size, (group + 1) * size));
    return reduce(
      net,
      bits.filter((bit) => !isKnown(bit)),
      'or',
    );
  });
  if (groups.length === 1) return groups[0];
  const delay = (adders.select ?? 0) + groups.length * adders.perBit + adders.leave;
  return net.not(opaque(net, groups, delay, 1, 0)[0]);
}

/** A subtrahend as the chain sees it: the inverters of its varying bits cost nothing. */
export const inverseOfKnown = (net: Netlist, word: readonly Bit[]): Bit[] =>
  word.map((bit) => (isKnown(bit) ? net.not(bit) : bit));

/** The tree that synthesis gives a plain `+` on standard cells. */
function brentKung(net: Netlist, a: readonly Bit[], b: readonly Bit[], carryIn: Bit): Bit[] {
  const differ = a.map((bit, i) => net.xor(bit, b[i]));
  const generates = [carryIn, ...a.map((bit, i) => net.and(bit, b[i]))];
  const passes = [ZERO, ...differ];
  const join = (upper: number, lower: number): void => {
    generates[upper] = net.or(generates[upper], net.and(passes[upper], generates[lower]));
    passes[upper] = net.and(passes[upper], passes[lower]);
  };
  let step = 1;
  for (; step < generates.length; step *= 2)
    for (let i = 2 * step - 1; i < generates.length; i += 2 * step) join(i, i - step);
  for (step /= 2; step >= 1; step /= 2)
    for (let i = 3 * step - 1; i < generates.length; i += 2 * step) join(i, i - step);
  return generates.map((carry, i) => net.xor(differ[i] ?? ZERO, carry));
}

/** Combines bits in groups that fill a LUT, or in pairs. */
export function reduce(net: Netlist, bits: readonly Bit[], gate: 'and' | 'or' | 'xor'): Bit {
  const inPairs = (group: readonly Bit[]): Bit =>
    group.length === 1
      ? group[0]
      : net[gate](inPairs(group.slice(0, group.length >> 1)), inPairs(group.slice(group.length >> 1)));
  const neutral = gate === 'and' ? ONE : ZERO;
  const size = gateInputs(net.target);
  let level = [...new Set(bits)].filter((bit) => bit !== neutral);
  while (level.length > 1) {
    const below = level;
    level = Array.from({ length: Math.ceil(below.length / size) }, (_, i) =>
      inPairs(below.slice(i * size, (i + 1) * size)),
    );
  }
  return level[0] ?? neutral;
}

/** A word whose every bit comes `delay` after the last of some inputs. */
export function opaque(
  net: Netlist,
  inputs: readonly Bit[],
  delay: number,
  width: number,
  size: number,
): Bit[] {
  const last = net.fixed(
    inputs.map((bit) => [bit, 0]),
    size,
  );
  net.chained.add(last);
  return Array.from({ length: width }, () => net.fixed([[last, delay]]));
}

/** The delay of choosing one of `count` values. */
export function choiceDelay(target: Target, count: number): number {
  const { logic } = target;
  const levels = Math.max(0, Math.ceil(Math.log2(count)));
  if (logic.kind === 'cells') return levels * logic.delays.mux;
  // A LUT of six inputs is a four-way multiplexer.
  return Math.ceil(levels / Math.floor(gateInputs(target) / 3)) * levelDelay(target);
}

/** The delay of a table with this many address bits, whose bits each drive much of it. */
export function tableDelay(target: Target, addressBits: number, width: number): number {
  const spread = Math.max(0, addressBits - gateInputs(target));
  const joins = (target.logic.kind === 'luts' && target.logic.joins?.slice(0, spread)) || [];
  const first = joins.reduce((delay, join) => delay + join, levelDelay(target));
  return (
    first + choiceDelay(target, 2 ** (spread - joins.length)) + target.fanOut * (spread + Math.log2(width))
  );
}

/** The delay of an adder whose inputs all come at once. */
export function adderDelay(target: Target, width: number): number {
  const { adders, logic } = target;
  const level = levelDelay(target);
  if (adders === 'ripple') return (width + 1) * level;
  const xor = logic.kind === 'cells' ? logic.delays.xor : logic.pins[1];
  if (adders === 'prefix') return 2 * xor + (2 * Math.log2(width) - 2) * (2 * level + target.fanOut);
  return Math.max(adders.enter, xor + (adders.select ?? 0)) + width * adders.perBit + adders.leave;
}

/** Whether synthesis gives a product of these factors to multiplier blocks, and how many it takes. */
export function blocksFor({ dsp }: Target, a: number, b: number, signed: boolean): number {
  if (!dsp || Math.min(a, b) < 2 || a + b < 9) return 0;
  const [long, short] = dsp.factors.map((bits) => (signed ? bits : bits - 1));
  return Math.ceil(Math.max(a, b) / long) * Math.ceil(Math.min(a, b) / short);
}

/** A product that is left to synthesis, and is more or less than one multiplier block. */
export function wholeProduct(net: Netlist, a: readonly Bit[], b: readonly Bit[], width: number): Bit[] {
  const { target } = net;
  const { dsp, size } = target;
  const blocks = blocksFor(target, a.length, b.length, false);
  const rows = blocks || Math.min(a.length, b.length);
  const compressors = Math.ceil(Math.log(Math.max(1, rows / 2)) / Math.log(1.5));
  const perLevel = target.logic.kind === 'cells' ? 2 * target.logic.delays.xor : 0.7 * levelDelay(target);
  const first = dsp && blocks ? dsp.multiply + (dsp.inner?.withoutRegister ?? 0) : levelDelay(target);
  const area = dsp && blocks ? blocks * dsp.size : a.length * b.length * (3 * size.and + 2 * size.xor);
  return opaque(net, [...a, ...b], first + compressors * perLevel + adderDelay(target, width), width, area);
}
