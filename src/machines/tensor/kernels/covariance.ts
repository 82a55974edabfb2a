import { InputError } from '../../../base/errors.js';
import { Addend, LATENCY, Product } from '../vma/operation.js';
import type { Mapping, Region } from './mapping.js';
import { multiplyTiles, Tiles } from './products.js';
import { type Agenda, emit } from './schedule.js';

/** The reciprocals stay in registers that `multiplyTiles` leaves alone. */
const [DIVISOR, ESTIMATE, ONE, KEPT, FACTOR, PER_DEGREE, PER_SAMPLE] = [0, 1, 2, 3, 4, 5, 7];
const LAST_STREAM = 2;

/** Cycles from an operation to the first that can use its result. */
const TURN = LATENCY + 1;

type RowPlan = (first: Agenda, row: readonly Agenda[]) => void;

function inEachRow(mapping: Mapping, rounds: number, period: number, plan: RowPlan): void {
  mapping.loop(rounds, period, (round) => {
    for (const row of round) plan(row[0], row);
  });
}

/** Replaces a register by its reciprocal, through Newton's y ← y (2 − d y) on the prescaled divisor. */
function invert(mapping: Mapping, register: number): void {
  inEachRow(mapping, 1, 1, (element) => {
    element.derive(0, DIVISOR, 'scaled', register);
    element.derive(0, FACTOR, 'factor', register);
    element.derive(1, ESTIMATE, 'copy', ONE);
  });
  // y = 1 has one bit right, and each round doubles that.
  inEachRow(mapping, Math.log2(mapping.mode.width), 1 + 2 * TURN, (element) => {
    const plusOne = { addend: Addend.plus, c: ONE };
    element.issue(0, { product: Product.minus, a: DIVISOR, b: ESTIMATE, ...plusOne });
    element.issue(1, { product: Product.none, accumulate: 1, ...plusOne });
    element.keep(1, KEPT);
    element.issue(1 + TURN, { a: ESTIMATE, b: KEPT });
    element.keep(1 + TURN, ESTIMATE);
  });
  inEachRow(mapping, 1, 1, (element) => {
    element.issue(0, { a: ESTIMATE, b: FACTOR });
    element.keep(0, register);
  });
}

/** Takes the mean off each of `blocks` runs of `samples` words, in place. */
function centre(mapping: Mapping, regions: readonly Region[], samples: number, blocks: number): void {
  for (const region of regions) {
    mapping.read(region, [samples, 1], [2, 0], [blocks, samples]);
    mapping.write(region, [samples * blocks, 1]);
  }
  const [value, second] = [regions[0].bank, samples + TURN];
  inEachRow(mapping, blocks, 2 * samples + LATENCY, (element, row) => {
    element.take(0, value, 'left', samples);
    element.sum(1, { a: value, b: PER_SAMPLE }, samples);
    element.keep(samples, KEPT);
    element.take(second - 1, value, 'left', samples);
    element.issue(second, { product: Product.aAlone, a: value, addend: Addend.minus, c: KEPT }, samples);
    emit(row, second, samples);
  });
}

/** (X − mean)ᵀ (X − mean) / (samples − 1). */
export function covariance(mapping: Mapping, [samples, features]: readonly number[]): void {
  const [{ rows }, { lanes, format }] = [mapping.geometry, mapping.mode];
  if (samples > 2 ** format.msb)
    throw new InputError(
      `${format.name} cannot count ${samples} samples: its largest value is ${2 ** format.msb}`,
    );
  const x = mapping.tensor('input', 'X', samples, features);
  const result = mapping.tensor('output', 'C', features, features);
  const one = mapping.tensor('constant', 'one', 1, 1, [format.encode(1)]);
  const tiles = new Tiles(mapping, features, features);
  const blocks = Math.ceil(tiles.down / lanes);
  const lefts = mapping.rows.map((row) =>
    mapping.place(x, row, 0, {
      origin: [0, row],
      lane: [0, rows],
      words: [
        [samples, 1, 0],
        [blocks, 0, rows * lanes],
      ],
    }),
  );
  const rights = mapping.rows.map((row) => mapping.place(x, row, 1, tiles.operand(row, samples)));
  for (const row of mapping.rows)
    mapping.read(mapping.place(one, row, LAST_STREAM, { origin: [0, 0], lane: [0, 0], words: [] }), [1, 1]);

  // The quire counts the samples, as their number need not be a posit.
  inEachRow(mapping, 1, 1, (element) => {
    element.take(0, ONE, 'left');
    element.sum(1, { product: Product.none, addend: Addend.plus, c: ONE }, samples);
    element.keep(samples - 1, PER_DEGREE);
    element.keep(samples, PER_SAMPLE);
  });
  for (const register of [PER_DEGREE, PER_SAMPLE]) invert(mapping, register);
  centre(mapping, lefts, samples, blocks);
  centre(mapping, rights, samples, tiles.across);
  mapping.settle();

  const whole = Math.floor(tiles.down / lanes);
  for (const [row, left] of lefts.entries()) {
    mapping.splat(left, [samples, lanes], [tiles.across, 0], [lanes, 1], [whole, samples * lanes]);
    const rest = { ...left, base: left.base + whole * samples };
    mapping.splat(rest, [samples, lanes], [tiles.across, 0], [tiles.down % lanes, 1]);
    mapping.read(rights[row], [samples * tiles.across, 1], [tiles.down, 0]);
  }
  const sums = multiplyTiles(mapping, { result, layout: tiles.result, depth: samples });
  mapping.settle();

  const words = tiles.groups * tiles.across * tiles.down;
  for (const region of sums) {
    mapping.read(region, [words, 1]);
    mapping.write(region, [words, 1]);
  }
  inEachRow(mapping, 1, 1, (element, row) => {
    element.take(0, LAST_STREAM, 'left', words);
    element.issue(1, { a: LAST_STREAM, b: PER_DEGREE }, words);
    emit(row, 1, words);
  });
}
