import { InputError, quote } from '../formats/errors.js';
import { unumCoprocessor, vpFpu } from './coprocessor/units.js';
import { unum4Fpu } from './coprocessor/unum4/unit.js';
import type { Unit } from './definition/unit.js';
import { exp } from './functions/exp/index.js';
import { fixedFunction } from './functions/fixed/index.js';
import { rsqrtSeed } from './functions/rsqrt/index.js';
import { complexFma } from './fused/complex-fma.js';
import { dotAdd } from './fused/dot-add/index.js';
import { dotTree } from './fused/dot-tree.js';
import { dot2 } from './fused/dot2/index.js';
import { intDot } from './integer/int-dot.js';
import { intMul } from './integer/int-mul.js';
import { fixedDot } from './low-precision/fixed-dot.js';
import { fixedToFloat } from './low-precision/fixed-to-float.js';
import { fp8Dot } from './low-precision/fp8-dot.js';
import { macc } from './low-precision/macc.js';
import { mxDot } from './low-precision/mx-dot.js';
import { relaxedDot } from './low-precision/relaxed/dot.js';
import { relaxedDotAdd } from './low-precision/relaxed/dot-add.js';
import { scaledDot } from './low-precision/scaled-dot.js';
import { delayedSum } from './reduction/delayed/index.js';
import { exactDot, exactSum } from './reduction/exact/index.js';
import { floatDot, floatSum } from './reduction/float.js';
import { groupSum } from './reduction/group/index.js';
import { highRadixSum } from './reduction/high-radix.js';
import { intervalSum } from './reduction/interval.js';
import { pairwiseSum } from './reduction/pairwise/index.js';
import { treeSum } from './reduction/tree/index.js';
import { windowDot, windowSum } from './reduction/window.js';
import { add } from './scalar/add.js';
import { convert } from './scalar/convert.js';
import { fma } from './scalar/fma.js';
import { mul } from './scalar/mul.js';
import { twoSum } from './scalar/two-sum.js';
import { tensorArrayUnit } from './tensor/array/index.js';
import { positVma } from './tensor/vma/index.js';

/** Every unit. Being here is all that a unit needs to appear in each command, the docs and the tests. */
export const UNITS: readonly Unit[] = [
  // Operators
  add,
  mul,
  fma,
  convert,
  dot2,
  dotTree,
  dotAdd,
  complexFma,
  twoSum,
  relaxedDotAdd,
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

export function findUnit(name: string): Unit {
  const unit = UNITS.find((known) => known.name === name);
  if (unit) return unit;
  throw new InputError(
    `unknown unit ${quote(String(name))}; use ${UNITS.map((known) => known.name).join(', ')}`,
  );
}
