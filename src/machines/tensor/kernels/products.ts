/** Kernels in which every element owns one word of the result at a time. */
import { range } from '../../../base/range.js';
import { FIRST_STORED, type Layout, type Pair, type Tensor, volume } from '../array/program.js';
import { LATENCY } from '../vma/operation.js';
import type { Mapping, Region } from './mapping.js';
import type { Agenda } from './schedule.js';

const [A, B, C, WAITING, ALPHA, BETA, SCALED] = [0, 1, 2, 3, 4, 5, 7];
const RESULT_BANK = 2;

/**
 * Operand A travels along its row, and B along a diagonal. So with B dealt to the rows in this many
 * groups, as many elements of each row each meet a different group.
 */
export function groupsOf({ geometry: { rows, columns } }: Mapping): number {
  return Math.max(...range(columns + 1).filter((count) => rows % count === 0));
}

interface Tiling {
  readonly result: Tensor;
  /** The words that a row makes of a group, one from each tile. */
  layout(row: number, group: number): Layout;
  /** Words of B in a tile. */
  readonly depth: number;
  /** The runs of those words that a row multiplies by a word of A. The default is all. */
  runs?(row: number): readonly (readonly [start: number, length: number])[];
  /** Makes the result α times the sums, plus β times this. It takes this tensor's place. */
  readonly addend?: Tensor;
}

/**
 * Scales a tile's sum in two operations from cycle `at`. Meanwhile the addend's words have shifted
 * along the row, the last column's first.
 */
function scale(element: Agenda, column: number, groups: number, at: number): void {
  element.take(at + 1 - groups, C, 'left', groups - column);
  element.issue(at, { a: ALPHA, b: WAITING });
  element.issue(at + 1, { a: BETA, b: C, accumulate: 1 });
  element.keep(at + 1, SCALED);
}

/** Sums products of streams 0 and 1, tile after tile. Returns where each row's results go. */
export function multiplyTiles(mapping: Mapping, { result, layout, depth, runs, addend }: Tiling): Region[] {
  const groups = groupsOf(mapping);
  const tiles = volume(layout(0, 0).words);
  // A sum is scaled after the next one, when it has left the pipeline.
  const period = addend ? Math.max(depth + 2, groups, LATENCY) : Math.max(depth, groups);
  const finished = addend ? period + depth + 2 : depth;
  mapping.loop(tiles, period, (round) => {
    for (const [row, elements] of round.entries()) {
      // Each column runs one cycle behind the last. A tile's results leave while the next is summed.
      const leaving = finished + LATENCY + 1;
      for (const [column, element] of elements.entries()) {
        element.take(column + leaving, FIRST_STORED, 'left', Math.min(column, groups));
        if (column >= groups) continue;
        element.take(column, B, column === 0 ? 'left' : 'diagonal', depth);
        for (const [index, [start, length]] of (runs?.(row) ?? [[0, depth]]).entries()) {
          element.take(column + start, A, 'left', length);
          element.sum(column + start + 1, { a: A, b: B }, length, { accumulate: Number(index > 0) });
        }
        element.keep(column + depth, WAITING);
        if (addend) scale(element, column, groups, column + finished - 1);
        element.derive(column + leaving + column, FIRST_STORED, 'copy', addend ? SCALED : WAITING);
      }
      elements[elements.length - 1].store(elements.length + leaving, groups);
    }
  });
  return mapping.rows.map((row) => {
    const groupIn = (column: number): number => (row + groups - column) % groups;
    const regions = range(groups).map((column) => {
      const words = layout(row, groupIn(column));
      const region = mapping.place(result, row, RESULT_BANK, words);
      if (addend) mapping.placements.push({ tensor: addend, ...region, ...words });
      return region;
    });
    if (addend) mapping.read(regions[groups - 1], [groups, -tiles], [tiles, 1]);
    mapping.write(regions[0], [groups, tiles], [tiles, 1]);
    return regions[0];
  });
}

/** How an m × n result is cut: rows are dealt to the array's rows, and columns to groups and lanes. */
export class Tiles {
  readonly down: number;
  readonly across: number;
  readonly groups: number;
  private readonly lanes: number;
  private readonly rows: number;

  constructor(mapping: Mapping, m: number, n: number) {
    [this.groups, this.lanes, this.rows] = [groupsOf(mapping), mapping.mode.lanes, mapping.geometry.rows];
    this.down = Math.ceil(m / this.rows);
    this.across = Math.ceil(n / (this.groups * this.lanes));
  }

  /** A row's share of the right operand. */
  operand(row: number, depth: number): Layout {
    const { groups, lanes, across } = this;
    return {
      origin: [0, (row % groups) * lanes],
      lane: [0, 1],
      words: [
        [depth, 1, 0],
        [across, 0, groups * lanes],
      ],
    };
  }

  readonly result = (row: number, group: number): Layout => ({
    origin: [row, group * this.lanes],
    lane: [0, 1],
    words: [
      [this.across, 0, this.groups * this.lanes],
      [this.down, this.rows, 0],
    ],
  });
}

function transposed({ origin, lane, words }: Layout): Layout {
  const swap = ([row, column]: Pair): Pair => [column, row];
  return {
    origin: swap(origin),
    lane: swap(lane),
    words: words.map(([count, ...step]) => [count, ...swap(step)]),
  };
}

function multiply(
  mapping: Mapping,
  a: Tensor,
  b: Tensor,
  result: Tensor,
  { orient = (layout: Layout) => layout, addend }: { orient?(layout: Layout): Layout; addend?: Tensor } = {},
): void {
  const [[m, depth], [, n], { lanes }] = [a.shape, result.shape, mapping.mode];
  const tiles = new Tiles(mapping, m, n);
  const rowWords = Math.ceil(depth / lanes);
  for (const row of mapping.rows) {
    const left = mapping.place(a, row, 0, {
      origin: [row, 0],
      lane: [0, 1],
      words: [
        [rowWords, 0, lanes],
        [tiles.down, mapping.geometry.rows, 0],
      ],
    });
    mapping.splat(left, [depth, 1], [tiles.across, 0], [tiles.down, rowWords * lanes]);
    const right = mapping.place(b, row, 1, orient(tiles.operand(row, depth)));
    mapping.read(right, [depth * tiles.across, 1], [tiles.down, 0]);
  }
  multiplyTiles(mapping, { result, layout: tiles.result, depth, addend });
}

export function matmul(mapping: Mapping, [m, k, n]: readonly number[]): void {
  const [a, b] = [mapping.tensor('input', 'A', m, k), mapping.tensor('input', 'B', k, n)];
  multiply(mapping, a, b, mapping.tensor('output', 'C', m, n));
}

/** A × Bᵀ, which is how networks store their weights. */
export function matmulTransposed(mapping: Mapping, [m, k, n]: readonly number[]): void {
  const [a, b] = [mapping.tensor('input', 'A', m, k), mapping.tensor('input', 'B', n, k)];
  multiply(mapping, a, b, mapping.tensor('output', 'C', m, n), { orient: transposed });
}

/** α A B + β C. */
export function gemm(mapping: Mapping, [m, k, n]: readonly number[]): void {
  const [a, b] = [mapping.tensor('input', 'A', m, k), mapping.tensor('input', 'B', k, n)];
  const addend = mapping.tensor('input', 'C', m, n);
  for (const name of ['alpha', 'beta']) {
    const scalar = mapping.tensor('input', name, 1, 1);
    for (const row of mapping.rows)
      mapping.read(
        mapping.place(scalar, row, RESULT_BANK, { origin: [0, 0], lane: [0, 0], words: [] }),
        [1, 1],
      );
  }
  // Both scalars pass along each row in one register.
  mapping.once((round) => {
    for (const elements of round) {
      for (const [column, element] of elements.entries()) {
        element.take(column, BETA, 'left', 2);
        element.derive(column + 1, ALPHA, 'copy', BETA);
      }
    }
  });
  multiply(mapping, a, b, mapping.tensor('output', 'D', m, n), { addend });
}

export function outer(mapping: Mapping, [m, n]: readonly number[]): void {
  const [x, y] = [mapping.tensor('input', 'x', m, 1), mapping.tensor('input', 'y', 1, n)];
  const tiles = new Tiles(mapping, m, n);
  const [{ rows }, { lanes }] = [mapping.geometry, mapping.mode];
  for (const row of mapping.rows) {
    const words = [[Math.ceil(tiles.down / lanes), rows * lanes, 0] as const];
    mapping.splat(
      mapping.place(x, row, 0, { origin: [row, 0], lane: [rows, 0], words }),
      [tiles.across, 0],
      [tiles.down, 1],
    );
    mapping.read(mapping.place(y, row, 1, tiles.operand(row, 1)), [tiles.across, 1], [tiles.down, 0]);
  }
  multiplyTiles(mapping, { result: mapping.tensor('output', 'C', m, n), layout: tiles.result, depth: 1 });
}

const SIDE = 3;

/**
 * Each lane of each group has a strip of the image's rows. A window three pixels high and wide enough
 * for all the array's rows slides along it, and each row picks its own nine pixels from that.
 */
export function convolution(mapping: Mapping, [height, width]: readonly number[]): void {
  const [image, filter] = [
    mapping.tensor('input', 'X', height, width),
    mapping.tensor('input', 'F', SIDE, SIDE),
  ];
  const result = mapping.tensor('output', 'Y', height - SIDE + 1, width - SIDE + 1);
  const [{ rows }, { lanes }, groups] = [mapping.geometry, mapping.mode, groupsOf(mapping)];
  const [strip, across] = [Math.ceil(result.shape[0] / (groups * lanes)), Math.ceil(result.shape[1] / rows)];
  const [window, pitch] = [rows + SIDE - 1, across * rows + SIDE - 1];
  const strips = (group: number, column: number, count: number, step: number, lines: number): Layout => ({
    origin: [group * lanes * strip, column],
    lane: [strip, 0],
    words: [
      [count, 0, step],
      [lines, 1, 0],
    ],
  });
  for (const row of mapping.rows) {
    const weights = mapping.place(filter, row, 0, { ...strips(0, 0, SIDE, 1, SIDE), lane: [0, 0] });
    mapping.read(weights, [SIDE * SIDE, 1], [across * strip, 0]);
    const pixels = mapping.place(image, row, 1, strips(row % groups, 0, pitch, 1, strip + SIDE - 1));
    mapping.read(pixels, [window, 1], [SIDE, pitch], [across, rows], [strip, pitch]);
  }
  multiplyTiles(mapping, {
    result,
    layout: (row, group) => strips(group, row, across, rows, strip),
    depth: SIDE * window,
    runs: (row) => range(SIDE).map((line) => [line * window + row, SIDE]),
  });
}
