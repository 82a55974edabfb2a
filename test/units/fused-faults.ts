import { findUnit } from '../../src/catalogue.js';
import { settle } from '../../src/generator/flow/settle.js';
import { Options } from '../../src/generator/kit/definition/options.js';
import { prefixShifts } from '../../src/units/fused/dot-add/compressed.js';
import { compressedPlan } from '../../src/units/fused/dot-add/index.js';
import { readDotParams } from '../../src/units/fused/params.js';

/** `dot-add --arch compressed` as the thesis prints it. */
export function withOneGuardBit(given) {
  const settled = settle(findUnit('dot-add'), { ...given, arch: 'compressed' });
  const options = new Options(given);
  const plan = compressedPlan(readDotParams(options), options, prefixShifts, 1);
  return { ...settled, design: { ...settled.design, plan } };
}
