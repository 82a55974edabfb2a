/** Steps and descriptors as the host writes them. */

import { range } from '../../../base/range.js';
import type { Signal } from '../../../generator/hdl/index.js';
import { CONTROL_FIELDS, type Descriptor, DIMENSIONS, type Step, WALK_BITS } from './program.js';

/** The memories that the port `space` chooses among. */
export const Space = { bank: 0, steps: 1, descriptors: 2 } as const;
export const DATA_BITS = 192;

type Fields<K extends string> = Readonly<Record<K, number>>;

export const STEP_FIELDS = { control: 64, count: 32, repeats: 32, back: 8 } as const;
export const DESCRIPTOR_FIELDS = {
  base: WALK_BITS,
  precision: 2,
  splat: 1,
  bank: 2,
  reserved: 7,
  dimensions: 2 * WALK_BITS * DIMENSIONS,
} as const;
export const DIMENSION_FIELDS = { count: WALK_BITS, stride: WALK_BITS } as const;

export const widthOf = (fields: Fields<string>): number => Object.values(fields).reduce((a, b) => a + b);

function join<K extends string>(
  fields: Fields<K>,
  values: Readonly<Record<NoInfer<K>, number | bigint>>,
): bigint {
  return (Object.keys(fields) as K[]).reduceRight(
    (upper, name) => (upper << BigInt(fields[name])) | BigInt.asUintN(fields[name], BigInt(values[name])),
    0n,
  );
}

export function fieldsIn<K extends string>(fields: Fields<K>, word: Signal): Record<K, Signal> {
  let top = 0;
  const entries = Object.entries<number>(fields).map(([name, width]) => {
    top += width;
    return [name, word.low(top).high(width).as(name)];
  });
  return Object.fromEntries(entries);
}

export function encodeStep(step: Step): bigint {
  return join(STEP_FIELDS, { ...step, control: join(CONTROL_FIELDS, step.control) });
}

export function encodeDescriptor({ mode, bank, base, splat, dimensions }: Descriptor): bigint {
  const all = range(DIMENSIONS).reduceRight((upper, level) => {
    const [count, stride] = dimensions[level] ?? [1, 0];
    return (upper << BigInt(2 * WALK_BITS)) | join(DIMENSION_FIELDS, { count, stride });
  }, 0n);
  const values = { base, precision: mode.code, splat: Number(splat), bank, reserved: 0, dimensions: all };
  return join(DESCRIPTOR_FIELDS, values);
}
