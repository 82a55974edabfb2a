import { range } from '../../base/range.js';
import { BitHeap } from '../blocks/bit-heap.js';
import { addPartialProducts } from '../blocks/multiply.js';
import { type Circuit, transform } from '../hdl/circuit.js';
import { currentGoal, type Goal } from '../hdl/goal.js';
import { block } from '../hdl/hierarchy.js';
import { feedbackLoops } from '../hdl/pipeline/loops.js';
import { concat, constant, LOW, rom, type Signal } from '../hdl/signal.js';
import { gateInputs, type Target } from '../targets/index.js';
import { addCascades, type Term } from './cascade.js';
import { withPackedProducts } from './packing.js';
import { inPlaceOf } from './replace.js';
import { areaOf, deservesBlock, type Span, shiftOf, type Tile, tilesOf } from './tiling.js';

/** What a `mul` or a `multiplyAdd` computes. */
interface SumOfProducts {
  readonly pairs: readonly (readonly [Signal, Signal])[];
  readonly signed: boolean;
  readonly addend: Signal;
  readonly carry: Signal;
}

function sumOf({ op, operands, width }: Signal): SumOfProducts | undefined {
  if (op.kind !== 'multiplyAdd' && (op.kind !== 'mul' || op.isTile)) return undefined;
  const [addend, carry, ...factors] = op.kind === 'mul' ? [constant(0, width), LOW, ...operands] : operands;
  const pairs = factors.flatMap((a, i) => (i % 2 === 0 ? [[a, factors[i + 1]] as const] : []));
  return { pairs, signed: op.signed, addend, carry };
}

/** Replaces every product with multiplier blocks for its large tiles, and one bit heap for all the rest. */
export function withTiledProducts(source: Circuit, goal: Goal): Circuit {
  if (!source.signals.some(sumOf)) return source;
  const { target } = goal;
  const circuit = target.dsp && goal.dsps?.left !== 0 ? withPackedProducts(source, target.dsp) : source;
  const inLoop = new Set(feedbackLoops(circuit).flat());
  const tilings = new Map<Signal, Tile[][]>();
  for (const signal of circuit.signals) {
    const sum = sumOf(signal);
    if (sum)
      tilings.set(
        signal,
        sum.pairs.map(([a, b]) => tile(a, b, sum.signed, signal.width, target)),
      );
  }
  const inBlocks = grantBlocks([...tilings.values()].flat(2), goal);
  const replace = (copy: Signal, original: Signal): Signal => {
    const [sum, tiling] = [sumOf(copy), tilings.get(original)];
    if (!sum || !tiling) return copy;
    const { pairs, addend, carry } = sum;
    const [first, second] = [pairs.map(([a]) => a), pairs.map(([, b]) => b)];
    const ports = pairs.length > 1 ? { a: first, b: second } : { a: first[0], b: second[0] };
    return inPlaceOf(copy, () =>
      block('multiplier', { ...ports, addend, carry }, () => {
        const heap = new BitHeap(copy.width);
        const terms: Term[] = [];
        for (const [i, [a, b]] of pairs.entries()) {
          for (const part of tiling[i]) {
            const term = { a: bitsOf(a, part.a), b: bitsOf(b, part.b), tile: part };
            if (inBlocks.has(part)) terms.push(term);
            else addInLogic(heap, term);
          }
        }
        const feedsBack = original.operands.slice(-2 * pairs.length).some((factor) => inLoop.has(factor));
        // With a carry to add as well, an adder has to follow the blocks in any case.
        const goesIntoBlock = !inLoop.has(original) && carry.constantValue === 0n;
        const left = addCascades(heap, terms, goesIntoBlock ? addend : undefined, {
          inner: target.dsp?.inner,
          isRegistered: goal.products === 'registered' && !feedsBack,
        });
        return withAddend(heap, left ?? addend, carry, target.logic.kind === 'cells' || inLoop.has(original));
      }),
    );
  };
  return transform(circuit, { replace });
}

function tile(a: Signal, b: Signal, signed: boolean, width: number, { dsp }: Target): Tile[] {
  if (dsp) return tilesOf(a.width, b.width, signed, dsp).filter((part) => shiftOf(part) < width);
  return [{ a: { low: 0, width: a.width, signed }, b: { low: 0, width: b.width, signed } }];
}

const bitsOf = (factor: Signal, { low, width }: Span): Signal => factor.slice(low + width - 1, low);

/** Where blocks are few, the largest tiles get them. */
function grantBlocks(tiles: readonly Tile[], { target, dsps }: Goal): Set<Tile> {
  const deserving = target.dsp ? tiles.filter(deservesBlock) : [];
  const granted = deserving.sort((x, y) => areaOf(y) - areaOf(x)).slice(0, dsps?.left);
  if (dsps) dsps.left -= granted.length;
  return new Set(granted);
}

function addInLogic(heap: BitHeap, { a, b, tile }: Term): void {
  const shift = shiftOf(tile);
  const [wide, narrow] = a.width >= b.width ? [a, b] : [b, a];
  const [signed, signedRows] = wide === a ? [tile.a.signed, tile.b.signed] : [tile.b.signed, tile.a.signed];
  // Where a LUT takes all of one factor and two bits of the other, each bit of such a row is one LUT.
  const step = gateInputs(currentGoal().target) - wide.width;
  if (step >= 2 && !signed && !signedRows) {
    for (const [i, digit] of narrow.split(step).entries()) {
      const table = range(2 ** (wide.width + digit.width)).map((both) =>
        BigInt((both >> wide.width) * (both % 2 ** wide.width)),
      );
      heap.add(rom(concat(digit, wide), table, wide.width + digit.width).as(`row${i}`), {
        shift: shift + i * step,
      });
    }
  } else addPartialProducts(heap, wide, narrow, { shift, signed, lastIsNegative: signedRows });
}

/** An addend that comes late, or from a loop, passes only the last row of full adders. */
function withAddend(heap: BitHeap, addend: Signal, carry: Signal, isLate: boolean): Signal {
  const last = isLate && addend.constantValue === undefined ? heap.compressed() : heap;
  const [first, second] = last.add(addend).carrySave();
  return first.add(second, carry);
}
