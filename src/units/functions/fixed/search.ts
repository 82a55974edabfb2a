import { solveIntegers } from './integer-program.js';
import {
  type Decomposition,
  entriesIn,
  type Filling,
  indexIn,
  Multipartite,
  offsetAt,
  type Part,
} from './multipartite.js';
import type { Bounds } from './specification.js';
import { largest, lengthOf, roundestWithin, signedWidth, smallest } from './table.js';

const MOST_PARTS = 3;
/** A decomposition whose rounded slopes miss by more output steps than this is not worth the solver's time. */
const HOPELESS_MISS = 0.75;
/** With this many tries the search usually ends before its time limit, and so repeats exactly. */
const MOST_SOLVED = 24;
const MOST_ROWS = 4096;

export interface Search {
  readonly seconds: number;
  onProgress?(done: number, total: number): void;
}

/**
 * Goes through the decompositions from the smallest up, until rounded slopes alone fill one. The smaller
 * ones that nearly worked then go to HiGHS, the nearest first. The best design so far is always at hand.
 */
export function searchMultipartite(bounds: Bounds, { seconds, onProgress }: Search): Filling {
  const deadline = Date.now() + 1000 * seconds;
  const secondsLeft = (): number => (deadline - Date.now()) / 1000;
  const filler = new Filler(bounds);
  let best = new Multipartite(differenceTable(bounds));
  const consider = (split: Decomposition, offsets: Filling['offsets'] | undefined): void => {
    const design = offsets && new Multipartite(filler.complete(split, offsets));
    if (design && design.tableBits < best.tableBits) best = design;
  };

  const nearMisses: (Sized & { readonly miss: number })[] = [];
  let enough = Number.POSITIVE_INFINITY;
  for (const candidate of decompositions(bounds)) {
    if (candidate.bits >= enough || secondsLeft() <= 0) break;
    onProgress?.(0, MOST_SOLVED);
    const offsets = filler.slopes(candidate.split);
    const miss = filler.worstMiss(candidate.split, offsets);
    if (miss > 0 && miss <= HOPELESS_MISS) nearMisses.push({ ...candidate, miss });
    if (miss > 0) continue;
    consider(candidate.split, offsets);
    enough = candidate.bits;
  }
  nearMisses.sort((a, b) => a.miss - b.miss || a.bits - b.bits);
  for (let tries = 0; tries < MOST_SOLVED && secondsLeft() > 0; tries++) {
    const next = nearMisses.splice(nearMisses.findIndex(({ bits }) => bits < enough) >>> 0, 1)[0];
    if (!next) break;
    onProgress?.(tries, MOST_SOLVED);
    const offsets = filler.solve(next.split, secondsLeft);
    consider(next.split, offsets);
    if (offsets) enough = next.bits;
  }
  return best.filling;
}

/** Meets any bounds: one offset table that sees the whole address. */
function differenceTable({ low }: Bounds): Filling {
  const addressBits = Math.log2(low.length);
  const beta = Math.min(3, addressBits - 1);
  const initial = Array.from({ length: low.length >> beta }, (_, cell) =>
    smallest(low.slice(cell << beta, (cell + 1) << beta)),
  );
  const alpha = addressBits - beta;
  const offsets = [low.map((value, address) => value - initial[address >> beta])];
  return {
    addressBits,
    alpha,
    guardBits: 0,
    symmetric: false,
    parts: [{ low: 0, beta, gamma: alpha }],
    initial,
    offsets,
  };
}

interface Sized {
  readonly split: Decomposition;
  /** An estimate of the bits in its tables. */
  readonly bits: number;
}

function decompositions({ low, high, ideal }: Bounds): Sized[] {
  const addressBits = Math.log2(low.length);
  const valueBits = signedWidth(smallest(low), largest(high));
  const stride = Math.max(1, low.length >> 5);
  const slope = largest(ideal.slice(stride).map((value, i) => Math.abs(value - ideal[i]))) / stride;
  const isTight = low.every((least, i) => least === high[i]);
  const found = new Map<string, Sized>();
  const add = (split: Decomposition): void => {
    const offsetBits = (part: Part): number =>
      lengthOf(Math.floor(slope * 2 ** (part.low + split.guardBits - 1) * (2 ** part.beta - 1))) +
      Number(!split.symmetric);
    const initialBits =
      2 ** split.alpha *
      Math.min(
        valueBits + split.guardBits,
        lengthOf(Math.ceil(slope * 2 ** (addressBits - split.alpha + split.guardBits))) + 4,
      );
    const bits = split.parts.reduce(
      (total, part) => total + entriesIn(split, part) * offsetBits(part),
      initialBits,
    );
    found.set(JSON.stringify(split), { split, bits });
  };
  for (let alpha = Math.max(1, Math.floor(addressBits / 3)); alpha < addressBits; alpha++) {
    for (const betas of compositions(addressBits - alpha, MOST_PARTS)) {
      for (let gamma = 0; gamma <= alpha; gamma++) {
        for (const generosity of betas.length > 1 ? [0, 1, 2] : [0]) {
          const parts = partsOf(betas, gamma, generosity);
          for (const guardBits of isTight ? [2, 3, 4, 6] : [1, 2, 3, 4])
            for (const symmetric of [true, false]) add({ addressBits, alpha, guardBits, symmetric, parts });
        }
      }
    }
  }
  return [...found.values()].sort((a, b) => a.bits - b.bits);
}

function compositions(total: number, most: number): number[][] {
  const splits = Array.from({ length: most > 1 ? total - 1 : 0 }, (_, i) =>
    compositions(total - i - 1, most - 1).map((rest) => [i + 1, ...rest]),
  );
  return [[total], ...splits.flat()];
}

/** A lower sub-word moves the result less, so its slope may be coarser by as many bits. */
function partsOf(betas: readonly number[], topGamma: number, generosity: number): Part[] {
  let low = betas.reduce((a, b) => a + b);
  let above = 0;
  return betas.map((beta) => {
    const gamma = Math.max(0, Math.min(topGamma, topGamma - above + generosity));
    low -= beta;
    above += beta;
    return { low, beta, gamma };
  });
}

/** Fills the tables of a decomposition. A cell is the addresses that share one initial value. */
class Filler {
  /** Where the last decomposition missed most; the next one probably does too. */
  private hardest = 0;

  constructor(private readonly bounds: Bounds) {}

  /** Each offset table as a rounded straight line for each value of its top bits. */
  slopes(split: Decomposition): number[][] {
    const { ideal } = this.bounds;
    return split.parts.map((part) => {
      const size = 2 ** (split.addressBits - part.gamma);
      const words = entriesIn(split, part) >> part.gamma;
      const entries: number[] = [];
      for (let start = 0; start < ideal.length; start += size) {
        const step =
          ((ideal[start + size - 1] - ideal[start]) / (size - 1)) * 2 ** (part.low + split.guardBits);
        for (let word = 0; word < words; word++)
          entries.push(Math.floor(step * (word + 0.5 - (split.symmetric ? 0 : words / 2))) + 0);
      }
      return entries;
    });
  }

  /** By how many output steps the worst cell's bounds cross; zero if every cell has an initial value. */
  worstMiss(split: Decomposition, offsets: Filling['offsets']): number {
    const cellBits = split.addressBits - split.alpha;
    const first = this.hardest >> cellBits;
    let worst = 0;
    for (let i = 0; i < 2 ** split.alpha && worst <= HOPELESS_MISS; i++) {
      const cell = (first + i) % 2 ** split.alpha;
      const [floor, ceiling] = this.room(split, offsets, cell);
      const miss = (floor - ceiling) / 2 ** split.guardBits;
      if (miss > worst) [worst, this.hardest] = [miss, cell << cellBits];
    }
    return worst;
  }

  /** Cells that share no offset entry are separate problems, and only those that miss need solving. */
  solve(split: Decomposition, secondsLeft: () => number): number[][] | undefined {
    const offsets = this.slopes(split);
    const limits = offsets.map((entries) => {
      const [least, most] = [smallest(entries), largest(entries)];
      const reach = 2 ** (signedWidth(least, most) - 1);
      return [least < 0 ? -reach : 0, most < 0 ? -1 : reach - 1];
    });
    const blockBits = smallest(split.parts.map(({ gamma }) => gamma));
    const [cells, size] = [2 ** (split.alpha - blockBits), 2 ** (split.addressBits - blockBits)];
    if (size > MOST_ROWS) return undefined;
    const missOf = (block: number): number =>
      largest(
        Array.from({ length: cells }, (_, i) => this.room(split, offsets, block * cells + i)).map(
          ([floor, ceiling]) => floor - ceiling,
        ),
      );
    const misses = Array.from({ length: 2 ** blockBits }, (_, block) => ({ block, miss: missOf(block) }));
    for (const { block } of misses.filter(({ miss }) => miss > 0).sort((a, b) => b.miss - a.miss)) {
      if (secondsLeft() <= 0) return undefined;
      const values = solveIntegers(this.problem(split, offsets, limits, block * size, size), secondsLeft());
      for (const [name, value] of Object.entries(values ?? {})) {
        const [kind, t, index] = name.split('_');
        if (kind === 'offset') offsets[Number(t)][Number(index)] = Math.round(value) + 0;
      }
      if (missOf(block) > 0) return undefined;
    }
    return offsets;
  }

  complete(split: Decomposition, offsets: Filling['offsets']): Filling {
    const rooms = Array.from({ length: 2 ** split.alpha }, (_, cell) => this.room(split, offsets, cell));
    return {
      ...split,
      offsets,
      initial: roundestWithin(
        rooms.map(([floor]) => floor),
        rooms.map(([, ceiling]) => ceiling),
      ),
    };
  }

  /** The initial values that put all of a cell within its bounds. */
  private room(
    split: Decomposition,
    offsets: Filling['offsets'],
    cell: number,
  ): [floor: number, ceiling: number] {
    const { low, high } = this.bounds;
    const [cellBits, scale] = [split.addressBits - split.alpha, 2 ** split.guardBits];
    let [floor, ceiling] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
    for (let address = cell << cellBits; address < (cell + 1) << cellBits; address++) {
      const offset = offsetAt(split, offsets, address);
      floor = Math.max(floor, low[address] * scale - offset);
      ceiling = Math.min(ceiling, (high[address] + 1) * scale - 1 - offset);
    }
    return [floor, ceiling];
  }

  /** With whole offsets a cell's room has whole ends, so the initial values need not be integers. */
  private problem(
    split: Decomposition,
    offsets: Filling['offsets'],
    limits: readonly number[][],
    start: number,
    size: number,
  ): string {
    const { low, high } = this.bounds;
    const scale = 2 ** split.guardBits;
    const [ranges, integers, rows] = [new Set<string>(), new Set<string>(), [] as string[]];
    for (let address = start; address < start + size; address++) {
      let sum = `initial_${address >> (split.addressBits - split.alpha)}`;
      let inverted = 0;
      ranges.add(`${sum} free`);
      for (const [t, part] of split.parts.entries()) {
        const index = indexIn(split, part, address);
        const entry = index < 0 ? ~index : index;
        const name = `offset_${t}_${entry}`;
        sum += ` ${index < 0 ? '-' : '+'} ${name}`;
        inverted += Number(index < 0);
        integers.add(name);
        ranges.add(
          `${Math.max(limits[t][0], offsets[t][entry] - scale)} <= ${name} <= ${Math.min(limits[t][1], offsets[t][entry] + scale)}`,
        );
      }
      rows.push(
        `${sum} >= ${low[address] * scale + inverted}`,
        `${sum} <= ${(high[address] + 1) * scale - 1 + inverted}`,
      );
    }
    return [
      'Minimize',
      `obj: 0 ${[...integers][0]}`,
      'Subject To',
      ...rows,
      'Bounds',
      ...ranges,
      'General',
      ...integers,
      'End',
    ].join('\n');
  }
}
