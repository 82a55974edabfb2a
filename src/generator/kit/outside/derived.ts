// What follows from the types of a unit's ports: cases to test it with, and a way for data to go through it.

import { range } from '../../../base/range.js';
import { mask } from '../../../numbers/formats/bits.js';
import type { ExactValue } from '../../../numbers/formats/exact-value.js';
import { exactSum, NAN } from '../../../numbers/formats/exact-value.js';
import type { Random } from '../../../numbers/formats/random.js';
import { anyCode, anyExponent, codeAt, cornerCodes, patternedBits } from '../cases/codes.js';
import type { DataPath, Items, Values } from '../definition/unit.js';
import { packLanes, setOf } from '../model/lanes.js';
import type { TypedPort, TypedPorts } from './ports.js';

const LONGEST_SET = 8;

const fromPorts = (ports: readonly TypedPort[], value: (port: TypedPort) => bigint): Values =>
  Object.fromEntries(ports.map((port) => [port.name, value(port)]));

/** Each corner of the first number's format in every lane, against a few of those of the others. */
export function cornerItems(inputs: readonly TypedPort[]): Values[] {
  const corners = new Map(
    inputs.map((port) => [port, port.format ? cornerCodes(port.format) : [0n, mask(port.width)]]),
  );
  const most = Math.max(...[...corners.values()].map(({ length }) => length));
  return range(most * most).map((n) =>
    fromPorts(inputs, (port) => {
      const codes = corners.get(port) ?? [];
      const code = codes[(n + inputs.indexOf(port) * Math.floor(n / most)) % codes.length];
      return packLanes(Array(port.lanes).fill(code), port.width / port.lanes);
    }),
  );
}

/** Draws items whose numbers are mostly of about one size, so that they overlap and cancel. */
export function aimedItems(inputs: readonly TypedPort[], isStream: boolean): (random: Random) => Values[] {
  const anyCodes = new Map(inputs.map(({ format }) => [format, format && anyCode(format)]));
  const first = inputs.find(({ format }) => format)?.format;
  return (random) => {
    const centre = first && random.chance(0.7) ? anyExponent(first, random) : undefined;
    const code = ({ format, width, lanes }: TypedPort): bigint => {
      if (format && centre !== undefined)
        return codeAt(format, random, centre - random.between(0, format.precision));
      return anyCodes.get(format)?.(random) ?? patternedBits(random, width / lanes);
    };
    const value = (port: TypedPort): bigint =>
      packLanes(
        range(port.lanes).map(() => code(port)),
        port.width / port.lanes,
      );
    return range(isStream ? random.between(1, LONGEST_SET) : 1).map(() => fromPorts(inputs, value));
  };
}

/**
 * Rows go into `a` and `b`, and come out of `result`. A stream takes them as one set. An operator with an
 * addend `c` takes its own results there, and any other one value at a time.
 */
export function dataPathOf({ inputs, outputs }: TypedPorts, isStream: boolean): DataPath<Items> | undefined {
  const [a, b, c] = ['a', 'b', 'c'].map((name) => inputs.find((port) => port.name === name));
  const result = outputs.find(({ name, lanes }) => name === 'result' && lanes === 1)?.format;
  if (!a?.format || !result || (b && (!b.format || b.lanes !== a.lanes))) return undefined;
  const shape = { formats: b?.format ? [a.format, b.format] : [a.format], lanes: a.lanes };
  const known = new Set(inputs.map(({ name }) => name));
  // Without in_skip, the lanes that are left over hold zeros.
  const itemsOf = (rows: readonly (readonly bigint[])[]): Values[] =>
    setOf(
      shape,
      rows[0].map((_, i) => rows.map((row) => row[i])),
    ).map(({ in_skip, ...item }) =>
      known.has('in_skip') && in_skip !== undefined ? { ...item, in_skip } : item,
    );
  const numberIn = (given: Values): ExactValue =>
    given.result === undefined || given.overflow ? NAN : result.value(given.result);
  if (!isStream && c?.format === result && c.lanes === 1) {
    return {
      ...shape,
      feed: (rows, run) =>
        numberIn(
          itemsOf(rows).reduce((last, item) => run([{ ...item, c: last.result ?? 0n }]), { result: 0n }),
        ),
    };
  }
  if (!isStream && a.lanes > 1)
    return {
      ...shape,
      partial: true,
      feed: (rows, run) => exactSum(itemsOf(rows).map((item) => numberIn(run([item])))),
    };
  return { ...shape, elementwise: !isStream, feed: (rows, run) => numberIn(run(itemsOf(rows))) };
}
