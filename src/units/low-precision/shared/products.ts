import { type Multiplier, product, type Unpacked, unpack } from '../../../blocks/index.js';
import type { ScalarFormat } from '../../../formats/format.js';
import { HIGH, type Signal } from '../../../hdl/index.js';

export function unpackEach(port: Signal, format: ScalarFormat): Unpacked[] {
  return port.split(format.width).map((code) => unpack(code, format));
}

/** Each lane's exact product. Its significand is zero where `counts` is clear. */
export function laneProducts(
  as: readonly Unpacked[],
  bs: readonly Unpacked[],
  multiplier: Multiplier,
  counts: readonly Signal[] = [],
): Unpacked[] {
  return as.map((a, lane) =>
    product({ ...a, significand: a.significand.keepIf(counts[lane] ?? HIGH) }, bs[lane], multiplier),
  );
}

export const isSpecial = (value: Unpacked): Signal => value.isNaN.or(value.isInfinity);
