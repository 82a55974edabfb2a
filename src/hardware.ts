import { findUnit, openFolder, UNITS } from './catalogue.js';
import { describe, type UnitInfo } from './generator/flow/describe.js';
import { type Destination, type Generated, generateUnit } from './generator/flow/generate.js';
import { type Model, modelOf } from './generator/flow/model.js';
import { type Proof, type ProveOptions, proveStored } from './generator/flow/prove/prove.js';
import { settle } from './generator/flow/settle.js';
import { type Verdict, type VerifyOptions, verifyStored } from './generator/flow/verify/verify.js';
import type { Given } from './generator/kit/definition/options.js';

export type { Manifest, Port } from './generator/flow/manifest.js';
export type { Operands } from './generator/flow/model.js';
export { type Synthesis, type SynthesisOptions, synthesize } from './generator/flow/synth/synthesize.js';
export type { Destination, Generated, Model, Proof, ProveOptions, UnitInfo, Verdict, VerifyOptions };

/** Every unit of the catalogue. */
export function list(): UnitInfo[] {
  return UNITS.map((unit) => describe(unit));
}

/** Builds a unit. Options have their command-line names, without the dashes. */
export async function generate(unit: string, options: Given = {}, to: Destination = {}): Promise<Generated> {
  return generateUnit(findUnit(unit), options, to);
}

/** A unit's bit-exact software model. It builds no circuit. */
export function model(unit: string, options: Given = {}): Model {
  return modelOf(settle(findUnit(unit), options));
}

/** Checks the unit in a folder against its bit-exact model. */
export async function verify(folder: string, options: VerifyOptions = {}): Promise<Verdict> {
  return verifyStored(openFolder(folder), options);
}

/** Proves that the Verilog in a folder gives its contract's result for every input. */
export async function prove(folder: string, options: ProveOptions = {}): Promise<Proof> {
  return proveStored(openFolder(folder), options);
}
