import { type Circuit, transform } from '../hdl/circuit.js';
import { feedbackLoops } from '../hdl/pipeline/loops.js';
import { within } from '../hdl/scope.js';
import { concat, constant, type Signal } from '../hdl/signal.js';
import { Wire } from '../hdl/state.js';
import type { Dsp } from '../targets/target.js';

/** Narrower factors than this multiply in a few LUTs. */
const NARROWEST = 4;

/** Two products of one shared factor, and the other factor of each. */
interface Pair {
  readonly partner: Signal;
  readonly shared: number;
  readonly partnerShared: number;
}

/**
 * Gives two unsigned products that share a factor to one multiplier block: (y × 2^k + x) × shared holds
 * both, where k bits are room for the lower.
 */
export function withPackedProducts(circuit: Circuit, dsp: Dsp): Circuit {
  const pairs = pairsIn(circuit, dsp);
  if (pairs.size === 0) return circuit;
  const waiting = new Map<Signal, { factor: Wire; place: number; product: Signal }>();
  const replace = (copy: Signal, original: Signal): Signal => {
    const [pair, second] = [pairs.get(original), waiting.get(original)];
    second?.factor.drive(copy.operands[second.place]);
    if (!pair) return second?.product ?? copy;
    return within(copy.scope, () => {
      const [shared, own] = [copy.operands[pair.shared], copy.operands[1 - pair.shared]];
      const place = 1 - pair.partnerShared;
      const factor = new Wire('other_factor', pair.partner.operands[place].width);
      const both = concat(factor, constant(0, shared.width), own).mul(shared).as('two_products');
      waiting.set(pair.partner, { factor, place, product: both.dropLow(copy.width) });
      return both.low(copy.width);
    });
  };
  return transform(circuit, { replace });
}

/** By the earlier product of each pair. Neither may depend on the other, so both are equally deep. */
function pairsIn(circuit: Circuit, { factors: [long, short] }: Dsp): Map<Signal, Pair> {
  const inLoop = new Set(feedbackLoops(circuit).flat());
  const depths = productDepths(circuit);
  const pairs = new Map<Signal, Pair>();
  const single = new Map<Signal, Signal[]>();
  for (const signal of circuit.signals) {
    const { op, operands, width } = signal;
    if (op.kind !== 'mul' || op.signed || op.isTile || inLoop.has(signal)) continue;
    if (width !== operands[0].width + operands[1].width) continue;
    if (operands.some((factor) => factor.width < NARROWEST || factor.constantValue !== undefined)) continue;
    const match = (shared: Signal): Signal | undefined =>
      single.get(shared)?.find((first) => {
        const fits = shared.width < short && first.width + width - shared.width < long;
        return fits && !pairs.has(first) && depths.get(first) === depths.get(signal);
      });
    const partnerShared = operands.findIndex(match);
    const first = operands[partnerShared] && match(operands[partnerShared]);
    if (first)
      pairs.set(first, {
        partner: signal,
        shared: first.operands.indexOf(operands[partnerShared]),
        partnerShared,
      });
    else for (const factor of operands) single.set(factor, [...(single.get(factor) ?? []), signal]);
  }
  return pairs;
}

/** How many products lie on the way to each signal, through registers too. */
function productDepths({ signals }: Circuit): Map<Signal, number> {
  const depths = new Map<Signal, number>();
  for (const signal of signals) {
    const before = signal.operands.reduce((most, operand) => Math.max(most, depths.get(operand) ?? 0), 0);
    depths.set(signal, before + Number(signal.op.kind === 'mul'));
  }
  return depths;
}
