// The ways in which a statistic's values can be given: as they are, as items, or along an axis.
import { InputError } from '../../../base/errors.js';
import { OptionNames } from '../../../base/option-names.js';
import { lineOf } from '../matrix/lines.js';
import type { Matrix } from '../matrix/matrix.js';
import { linesOf, stackOf } from '../matrix/stack.js';
import { ROUND_OPTIONS, type RoundOptions } from '../options.js';
import { checkIterable, checkLengths, type Terms, termsOf, type Values } from '../terms.js';

export type Accessor<Item> = (item: Item, index: number) => number | bigint | null | undefined;

/** How values are found, and how the result is rounded. */
export interface ValueOptions<Item = number> extends RoundOptions {
  /** Gives an item's value. By default the items are the values. */
  readonly value?: Accessor<Item>;
  /** Leaves out null and undefined, which are otherwise refused. */
  readonly skipMissing?: boolean;
}

export const VALUE_OPTIONS = new OptionNames<ValueOptions<never>>({
  ...ROUND_OPTIONS.keys,
  value: true,
  skipMissing: true,
});

const isMissing = (value: unknown): value is null | undefined => value === null || value === undefined;

export function checkFunction(given: unknown, option: string): void {
  if (typeof given !== 'function')
    throw new InputError(`the option "${option}" must be a function of an item`);
}

/** Each item's value, which may be missing. */
function accessed<Item>(items: Iterable<Item>, value: Accessor<Item> | undefined): unknown[] {
  checkIterable(items);
  if (value === undefined) return Array.from(items);
  checkFunction(value, 'value');
  return Array.from(items, value);
}

/** Checks the values before any is left out, so that a message has the caller's index. */
function without(values: readonly unknown[], isLeftOut: (index: number) => boolean): Values {
  termsOf(values.map((value) => value ?? 0) as Values);
  return values.filter((_, index) => !isLeftOut(index)) as Values;
}

export function valuesOf<Item>(items: Iterable<Item>, options: ValueOptions<Item> | undefined): Values {
  if (options?.value === undefined && (!options?.skipMissing || ArrayBuffer.isView(items)))
    return items as Values;
  const values = accessed(items, options.value);
  return options.skipMissing ? without(values, (index) => isMissing(values[index])) : (values as Values);
}

/** With `skipMissing`, a pair is left out if either value is missing. */
export function pairsOf<Item>(
  operands: readonly Iterable<Item>[],
  value: Accessor<Item> | readonly Accessor<Item>[] | undefined,
  skipMissing = false,
): Terms[] {
  const isPlain = value === undefined && !skipMissing;
  const lists = isPlain
    ? []
    : operands.map((items, i) => accessed(items, Array.isArray(value) ? value[i] : value));
  if (!isPlain) checkLengths(lists[0].length, lists[1].length);
  const isLeftOut = (index: number): boolean => skipMissing && lists.some((list) => isMissing(list[index]));
  const [x, y] = operands.map((items, i) =>
    termsOf(isPlain ? (items as Values) : without(lists[i], isLeftOut)),
  );
  checkLengths(x.length, y.length);
  return [x, y];
}

/** How a matrix is reduced. */
export interface AxisOptions extends RoundOptions {
  /** As in NumPy: 0 gives a result for each column, and 1 for each row. */
  readonly axis: 0 | 1 | -1 | -2;
}

const AXIS_OPTIONS = new OptionNames<AxisOptions>({ ...ROUND_OPTIONS.keys, axis: true });

export function alongAxis(
  matrix: Matrix,
  options: AxisOptions,
  reduce: (line: Terms) => number,
): Float64Array {
  AXIS_OPTIONS.check(options);
  if (![0, 1, -1, -2].includes(options.axis))
    throw new InputError(`the axis of a matrix is 0 or 1, not ${String(options.axis)}`);
  const lines = linesOf(stackOf(matrix, 'the first argument'), options.axis % 2 === 0);
  return new Float64Array(lines.count).map((_, index) => reduce(lineOf(lines, index)));
}
