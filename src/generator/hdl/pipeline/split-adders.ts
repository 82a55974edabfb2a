import { type Circuit, transform } from '../circuit.js';
import { within } from '../scope.js';
import { HIGH, pack, type Signal } from '../signal.js';
import type { DelayModel } from './delay-model.js';
import { feedbackLoops } from './loops.js';

const NARROWEST_PIECE = 4;
const CARRY_CHAINS = new Set(['add', 'sub', 'lt']);

/**
 * Breaks each carry chain outside the loops into pieces of about `delay`, so that a register can go
 * between them. Undefined where no chain is that long.
 */
export function splitAdders(circuit: Circuit, model: DelayModel, delay: number): Circuit | undefined {
  const most = Math.max(NARROWEST_PIECE, Math.floor((delay - model.adder) / model.carry) - 1);
  const inLoop = new Set(feedbackLoops(circuit).flat());
  const isLong = (signal: Signal): boolean =>
    CARRY_CHAINS.has(signal.op.kind) && signal.operands[0].width > most + 1 && !inLoop.has(signal);
  if (!circuit.signals.some(isLong)) return undefined;
  return transform(circuit, {
    replace: (copy, original) => (isLong(original) ? within(copy.scope, () => inPieces(copy, most)) : copy),
  });
}

function inPieces(chain: Signal, most: number): Signal {
  const [a, b, carryIn] = chain.operands;
  const size = Math.ceil(a.width / Math.ceil(a.width / most));
  const addends = b.split(size).map((piece) => (carryIn ? piece : piece.not()));
  let carry = carryIn ?? HIGH;
  const sums = a.split(size).map((piece, i) => {
    const widen = (value: Signal): Signal => value.zeroExtend(piece.width + 1);
    const total = widen(piece)
      .add(widen(addends[i]), carry)
      .as(`${chain.name ?? 'sum'}_piece${i}`);
    carry = total.msb;
    return total.dropHigh(1);
  });
  const result = chain.op.kind === 'lt' ? carry.not() : pack(sums);
  return chain.name ? result.as(chain.name) : result;
}
