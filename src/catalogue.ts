import { join } from 'node:path';
import { InputError, quote } from './base/errors.js';
import { readStored, type Stored } from './generator/flow/stored.js';
import { importUnit, isModulePath } from './generator/flow/unit-module.js';
import type { Unit } from './generator/kit/definition/unit.js';
import { unumCoprocessor, vpFpu } from './machines/coprocessor/units.js';
import { tensorArrayUnit } from './machines/tensor/array/index.js';
import { positVma } from './machines/tensor/vma/index.js';
import { unum4Fpu } from './machines/unum4/unit.js';
import { exp } from './units/functions/exp/index.js';
import { fixedFunction } from './units/functions/fixed/index.js';
import { rsqrtSeed } from './units/functions/rsqrt/index.js';
import { complexFma } from './units/fused/complex-fma.js';
import { dotAdd } from './units/fused/dot-add/index.js';
import { dotTree } from './units/fused/dot-tree.js';
import { dot2 } from './units/fused/dot2/index.js';
import { fixedDot } from './units/low-precision/fixed-dot.js';
import { fixedToFloat } from './units/low-precision/fixed-to-float.js';
import { fp8Dot } from './units/low-precision/fp8-dot.js';
import { intDot } from './units/low-precision/integer/int-dot.js';
import { intMul } from './units/low-precision/integer/int-mul.js';
import { macc } from './units/low-precision/macc.js';
import { mxDot } from './units/low-precision/mx-dot.js';
import { relaxedDot } from './units/low-precision/relaxed/dot.js';
import { relaxedDotAdd } from './units/low-precision/relaxed/dot-add.js';
import { relaxedMultiAdd } from './units/low-precision/relaxed/multi-add.js';
import { scaledDot } from './units/low-precision/scaled-dot.js';
import { blockDot } from './units/reduction/block-dot.js';
import { delayedSum } from './units/reduction/delayed/index.js';
import { exactDot, exactSum } from './units/reduction/exact/index.js';
import { shortenedDot, shortenedSum } from './units/reduction/exact/shortened.js';
import { floatDot, floatSum } from './units/reduction/float.js';
import { groupSum } from './units/reduction/group/index.js';
import { highRadixSum } from './units/reduction/high-radix.js';
import { intervalSum } from './units/reduction/interval.js';
import { matmulTile } from './units/reduction/matmul-tile.js';
import { pairwiseSum } from './units/reduction/pairwise/index.js';
import { treeSum } from './units/reduction/tree/index.js';
import { windowDot, windowSum } from './units/reduction/window.js';
import { add } from './units/scalar/add.js';
import { convert } from './units/scalar/convert.js';
import { div } from './units/scalar/division/div.js';
import { sqrt } from './units/scalar/division/sqrt.js';
import { fma } from './units/scalar/fma.js';
import { mul } from './units/scalar/mul.js';
import { classify } from './units/scalar/order/classify.js';
import { compare } from './units/scalar/order/compare.js';
import { minMax } from './units/scalar/order/min-max.js';
import { twoSum } from './units/scalar/two-sum.js';

/** Every unit. Being here is all that a unit needs to appear in each command, the docs and the tests. */
export const UNITS: readonly Unit[] = [
  // Operators
  add,
  mul,
  fma,
  div,
  sqrt,
  convert,
  compare,
  minMax,
  classify,
  dot2,
  dotTree,
  dotAdd,
  complexFma,
  twoSum,
  relaxedDotAdd,
  relaxedMultiAdd,
  scaledDot,
  fixedDot,
  fixedToFloat,
  mxDot,
  intMul,
  fixedFunction,
  rsqrtSeed,
  exp,
  // Streams
  exactSum,
  exactDot,
  shortenedSum,
  shortenedDot,
  blockDot,
  matmulTile,
  treeSum,
  intervalSum,
  floatSum,
  floatDot,
  pairwiseSum,
  groupSum,
  delayedSum,
  highRadixSum,
  windowSum,
  windowDot,
  fp8Dot,
  relaxedDot,
  macc,
  intDot,
  // Programmable
  positVma,
  tensorArrayUnit,
  vpFpu,
  unumCoprocessor,
  unum4Fpu,
];

/** A unit of the catalogue by its name. One that is given itself stays. */
export function findUnit(name: string | Unit): Unit {
  if (typeof name === 'object' && typeof name?.design === 'function') return name;
  const unit = UNITS.find((known) => known.name === name);
  if (unit) return unit;
  throw new InputError(
    `unknown unit ${quote(String(name))}; use ${UNITS.map((known) => known.name).join(', ')}, or the path of a module`,
  );
}

/** The same, or the unit of the module at this path. */
export async function loadUnit(given: string | Unit): Promise<Unit> {
  return typeof given === 'string' && isModulePath(given) ? importUnit(given) : findUnit(given);
}

/** A folder may come from someone else, so the module that it names runs only if the caller names it too. */
export async function openFolder(folder: string, named?: string | Unit): Promise<Stored> {
  const given = named === undefined ? undefined : await loadUnit(named);
  return readStored(folder, ({ unit, module }) => {
    if (module === undefined && !given?.module) return findUnit(unit);
    if (module === undefined) throw new InputError(`${quote(unit)} is a unit of the catalogue; drop --unit`);
    if (!given?.module) {
      throw new InputError(
        `${quote(unit)} comes from the module ${JSON.stringify(join(folder, module))}; if you trust that code, name it with --unit`,
      );
    }
    if (given.name === unit) return { ...given, module };
    throw new InputError(`the unit is ${quote(unit)}, and --unit defines ${quote(given.name)}`);
  });
}
