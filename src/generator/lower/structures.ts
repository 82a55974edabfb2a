import type { Circuit } from '../hdl/circuit.js';
import { buildFor, type Goal } from '../hdl/goal.js';
import { adderDelay } from '../hdl/timing/cells.js';
import { levelDelay, type Target } from '../targets/index.js';
import { withChosenAdders } from './carries.js';
import { withTiledProducts } from './products.js';
import { withNarrowLogic } from './wide-logic.js';

const SHORTEST_PIECE = 4;
const LONGEST_PIECE = 2 ** 12;

/** What is built when nothing more is asked. An ASIC has no carry chains and no blocks to lean on. */
export function usualGoal(target: Target, maxDsps?: number): Goal {
  const dsps = maxDsps === undefined ? undefined : { left: maxDsps };
  if (target.adders === 'prefix') return { target, shallow: true, products: 'tiled' };
  return { target, dsps, products: dsps && 'tiled' };
}

/** The goals worth trying for a fixed number of stages, the plainest first. */
export function goalsForLatency(usual: Goal): Goal[] {
  const products = usual.target.dsp ? (['tiled', 'registered'] as const) : (['tiled'] as const);
  const tiled = products.flatMap((how) =>
    [undefined, 64, 32, 16].map((carryBits) => ({ ...usual, products: how, carryBits })),
  );
  return [usual, ...tiled];
}

/** The goals worth trying for a clock. With `inLogic`, multiplier blocks are left out. */
export function goalsForClock(usual: Goal, period: number, inLogic = false): Goal[] {
  const { target } = usual;
  const budget = period * (1 - target.margin) - target.register.overhead;
  // A carry may have its cycle to itself, or share it with a level of logic.
  const lengths = [budget, budget - levelDelay(target)].map((time) => longestCarry(target, time));
  const products = target.dsp && !inLogic ? (['tiled', 'registered'] as const) : (['tiled'] as const);
  const dsps = inLogic ? { left: 0 } : usual.dsps;
  return [false, true].flatMap((shallow) =>
    products.flatMap((how) =>
      lengths.map((carryBits) => ({ target, period, shallow, products: how, carryBits, dsps })),
    ),
  );
}

function longestCarry(target: Target, time: number): number {
  let bits = SHORTEST_PIECE;
  while (bits < LONGEST_PIECE && adderDelay(target, bits + 2) + 2 * target.fanOut <= time) bits++;
  return bits;
}

/** Gives a circuit's operations the structures that its goal calls for. */
export function lower(circuit: Circuit, goal: Goal): Circuit {
  return buildFor(goal, () => {
    const tiled = goal.products ? withTiledProducts(circuit, goal) : circuit;
    const added = withChosenAdders(tiled, goal);
    return goal.period === undefined ? added : withNarrowLogic(added, goal.target, goal.period);
  });
}

/** The circuit for each goal, but for those that come out like an earlier one. */
export function* structures(build: () => Circuit, goals: readonly Goal[]): Generator<Circuit> {
  const built: { asked: Partial<Goal>; circuit: Circuit; spent: number }[] = [];
  const seen = new Set<string>();
  for (const wanted of goals) {
    const goal = { ...wanted, dsps: wanted.dsps && { ...wanted.dsps } };
    let source = built.find(({ asked }) =>
      Object.entries(asked).every(([key, value]) => wanted[key as keyof Goal] === value),
    );
    if (source && goal.dsps) goal.dsps.left -= source.spent;
    if (!source) {
      // Most datapaths ask little of their goal, so one of them serves many.
      const asked: Record<string, unknown> = {};
      const watched = new Proxy(goal, {
        get(_, key: keyof Goal) {
          asked[key] = wanted[key];
          return goal[key];
        },
      });
      const circuit = buildFor(watched, build);
      source = { asked, circuit, spent: (wanted.dsps?.left ?? 0) - (goal.dsps?.left ?? 0) };
      built.push(source);
    }
    const circuit = lower(source.circuit, goal);
    const shape = circuit.signals.map(({ op, width }) => op.kind + width).join();
    if (!seen.has(shape)) yield circuit;
    seen.add(shape);
  }
}
