import { prefixAdd } from '../blocks/prefix-add.js';
import { type Circuit, transform } from '../hdl/circuit.js';
import type { Goal } from '../hdl/goal.js';
import { block } from '../hdl/hierarchy.js';
import { feedbackLoops } from '../hdl/pipeline/loops.js';
import { HIGH, LOW, pack, type Signal } from '../hdl/signal.js';
import { Estimate } from '../hdl/timing/estimate.js';
import { inPlaceOf } from './replace.js';

/** a + b + carry, with the carry out on top. */
type Adder = (a: Signal, b: Signal, carry: Signal) => Signal;

/** Up to this many pieces pass their carries on one by one, each in a cycle of its own. */
const MOST_IN_A_ROW = 3;
/** Shorter adders, and incrementers, gain too little from a tree of our own to pay for it. */
const SHORTEST_TREE = 12;
/** An adder that could be this much later, as a share of the period, keeps the tool's smaller tree. */
const AMPLE_SLACK = 0.01;

const hasCarries = ({ op }: Signal): boolean => ['add', 'sub', 'lt'].includes(op.kind);

/** An addition that a multiplier block makes. */
function isInBlock({ op, operands: [first] }: Signal): boolean {
  const product = first.op.kind === 'boundary' ? first.operands[0] : first;
  return op.kind === 'add' && product.op.kind === 'mul' && product.op.isTile === true;
}

/** Chooses each adder's structure: pieces of a carry chain that fit a cycle, or a prefix tree. */
export function withChosenAdders(circuit: Circuit, goal: Goal): Circuit {
  const { target, carryBits = Number.POSITIVE_INFINITY } = goal;
  const adders = circuit.signals.filter((signal) => hasCarries(signal) && !isInBlock(signal));
  const isLong = ({ operands: [a] }: Signal): boolean => a.width > carryBits;
  if (target.adders !== 'prefix') {
    const long = adders.filter(isLong);
    const inLoop = new Set(long.length > 0 ? feedbackLoops(circuit).flat() : []);
    const inPieces: Adder = (a, b, carry) =>
      block('adder', { a, b, carry }, () => addInPieces(a, b, carry, carryBits));
    return replaced(
      circuit,
      long.filter((adder) => !inLoop.has(adder)),
      inPieces,
    );
  }
  const gains = ({ operands: [a, b] }: Signal): boolean =>
    a.width >= SHORTEST_TREE && b.constantValue === undefined;
  const wide = adders.filter((adder) => gains(adder) || isLong(adder));
  if (!goal.shallow || wide.length === 0) return replaced(circuit, wide.filter(isLong), prefixAdd);
  const estimate = new Estimate(circuit, target);
  const slacks = estimate.slackOf(wide);
  const urgent = wide.filter((adder, i) => isLong(adder) || slacks[i] < AMPLE_SLACK * estimate.period);
  return replaced(circuit, urgent, prefixAdd);
}

function replaced(circuit: Circuit, adders: readonly Signal[], add: Adder): Circuit {
  if (adders.length === 0) return circuit;
  const chosen = new Set(adders);
  const lowered = ({ op, operands: [a, b, carry] }: Signal): Signal => {
    const total = op.kind === 'add' ? add(a, b, carry) : add(a, b.not(), HIGH);
    return op.kind === 'lt' ? total.msb.not() : total.dropHigh(1);
  };
  return transform(circuit, {
    replace: (copy, original) => (chosen.has(original) ? inPlaceOf(copy, lowered) : copy),
  });
}

function addInPieces(a: Signal, b: Signal, carryIn: Signal, most: number): Signal {
  const whole: Adder = (x, y, carry) => x.zeroExtend(x.width + 1).add(y.zeroExtend(x.width + 1), carry);
  if (a.width <= most) return whole(a, b, carryIn);
  const size = Math.ceil(a.width / Math.ceil(a.width / most));
  const [xs, ys] = [a.split(size), b.split(size)];
  if (xs.length <= MOST_IN_A_ROW) {
    let carry = carryIn;
    const sums = xs.map((x, i) => {
      const total = whole(x, ys[i], carry).as(`piece${i}`);
      carry = total.msb;
      return total.dropHigh(1);
    });
    return pack([...sums, carry]);
  }
  // All pieces add at once. A short addition of what each generates and passes on then gives their carries.
  const totals = xs.map((x, i) => whole(x, ys[i], i === 0 ? carryIn : LOW).as(`piece${i}`));
  const sums = totals.map((total) => total.dropHigh(1));
  const generates = pack(totals.map((total) => total.msb)).as('generates');
  const passes = pack(sums.map((sum) => sum.all())).as('passes');
  const spread = block('carries', { generates, passes }, () =>
    addInPieces(generates, generates.or(passes), LOW, most),
  );
  const carries = spread.xor(passes.and(generates.not()).zeroExtend(spread.width)).as('carries');
  return pack([...sums.map((sum, i) => (i === 0 ? sum : sum.add(0, carries.bit(i)))), carries.msb]);
}
