import { type Circuit, transform } from '../hdl/circuit.js';
import { select } from '../hdl/logic.js';
import { feedbackLoops } from '../hdl/pipeline/loops.js';
import { pack, rom, type Signal } from '../hdl/signal.js';
import { tableDelay } from '../hdl/timing/cells.js';
import { gateInputs, levelDelay, type Target } from '../targets/index.js';
import { inPlaceOf } from './replace.js';

type Reduction = 'any' | 'all' | 'parity';

/** Splits the reductions and tables that would fill a cycle, so that a register can go inside them. */
export function withNarrowLogic(circuit: Circuit, target: Target, period: number): Circuit {
  const budget = period - target.register.overhead;
  const levels = Math.max(1, Math.floor(budget / (levelDelay(target) + target.fanOut)) - 1);
  const most = gateInputs(target) ** levels;
  const { largestTable = Number.POSITIVE_INFINITY } = target.ram;
  const isSlow = (addressBits: number, width: number): boolean =>
    addressBits > gateInputs(target) &&
    (tableDelay(target, addressBits, width) > budget || width * 2 ** addressBits > largestTable);
  const isWide = ({ op, operands: [first], width }: Signal): boolean => {
    if (op.kind === 'rom') return isSlow(first.width, width);
    if (op.kind === 'eq') return 2 * first.width > most && first.width > 1;
    return ['any', 'all', 'parity'].includes(op.kind) && first.width > most;
  };
  if (!circuit.signals.some(isWide)) return circuit;

  const reduce = (word: Signal, kind: Reduction): Signal =>
    word.width <= most ? word[kind]() : reduce(pack(word.split(most).map((group) => group[kind]())), kind);
  const lookUp = (address: Signal, table: readonly bigint[], width: number): Signal => {
    let bits = address.width;
    while (isSlow(bits, width)) bits--;
    const pages = Array.from({ length: 2 ** (address.width - bits) }, (_, page) =>
      rom(address.low(bits), table.slice(page << bits, (page + 1) << bits), width),
    );
    return select(address.dropLow(bits), pages);
  };
  const split = ({ op, operands: [a, b], width }: Signal): Signal => {
    if (op.kind === 'rom') return lookUp(a, op.table, width);
    return op.kind === 'eq' ? reduce(a.xor(b), 'any').not() : reduce(a, op.kind as Reduction);
  };
  const inLoop = new Set(feedbackLoops(circuit).flat());
  return transform(circuit, {
    replace: (copy, original) => (isWide(original) && !inLoop.has(original) ? inPlaceOf(copy, split) : copy),
  });
}
