import { findUnit, loadUnit, openFolder, UNITS } from './catalogue.js';
import type { UnitOptions } from './generator/flow/caller.js';
import { inCallersWords, requireFields, requireKind, requireUnitOptions } from './generator/flow/caller.js';
import { describe, type UnitInfo } from './generator/flow/describe.js';
import { type Destination, type Generated, generateUnit } from './generator/flow/generate.js';
import { type Proof, type ProveOptions, proveStored } from './generator/flow/prove/prove.js';
import { settle } from './generator/flow/settle.js';
import {
  type Synthesis,
  type SynthesisOptions,
  synthesize as synthesizeFolder,
} from './generator/flow/synth/synthesize.js';
import { type Verdict, type VerifyOptions, verifyStored } from './generator/flow/verify/verify.js';
import type { Unit } from './generator/kit/definition/unit.js';
import { type Model, modelOf } from './generator/kit/model/of-unit.js';
import { readSource } from './io/small-text.js';

export type { Manifest, Port } from './generator/flow/manifest.js';
export type { Operands } from './generator/kit/model/of-unit.js';
export type {
  Destination,
  Generated,
  Model,
  Proof,
  ProveOptions,
  Synthesis,
  SynthesisOptions,
  UnitInfo,
  UnitOptions,
  Verdict,
  VerifyOptions,
};

/** Every unit of the catalogue. */
export function list(): UnitInfo[] {
  return UNITS.map((unit) => describe(unit));
}

/** Builds a unit: one of the catalogue, one that `defineUnit` made, or that of the module at a path. */
export async function generate(
  unit: string | Unit,
  options: UnitOptions = {},
  to: Destination = {},
): Promise<Generated> {
  requireKind('unit', unit, 'unit');
  requireUnitOptions(options);
  requireFields(to, { folder: 'string', force: 'boolean' });
  return speaking(options, async () => generateUnit(await loadUnit(unit), options, to));
}

/** A unit's bit-exact software model. It builds no circuit. */
export function model(unit: string | Unit, options: UnitOptions = {}): Model {
  requireKind('unit', unit, 'unit');
  requireUnitOptions(options);
  try {
    return modelOf(settle(findUnit(unit), options));
  } catch (error) {
    throw inCallersWords(error, options);
  }
}

/** Checks the unit in a folder against its bit-exact model. */
export async function verify(folder: string, options: VerifyOptions = {}): Promise<Verdict> {
  requireKind('folder', folder, 'string');
  requireFields(options, {
    sim: 'string',
    cases: 'integer',
    seed: 'integer',
    data: 'iterable',
    program: 'paths',
    unit: 'unit',
  });
  return speaking(options, async () => {
    const programs = options.program && (await Promise.all(options.program.map(readSource)));
    return verifyStored(await openFolder(folder, options.unit), options, programs);
  });
}

/** Proves that the Verilog in a folder gives its contract's result for every input. */
export async function prove(folder: string, options: ProveOptions = {}): Promise<Proof> {
  requireKind('folder', folder, 'string');
  requireFields(options, { timeout: 'number' });
  return speaking(options, async () => proveStored(await openFolder(folder), options));
}

/** Synthesizes the Verilog in a unit's folder with Yosys. */
export async function synthesize(folder: string, options: SynthesisOptions = {}): Promise<Synthesis> {
  requireKind('folder', folder, 'string');
  requireFields(options, {
    target: 'string',
    dsp: 'boolean',
    liberty: 'string',
    clock: 'boolean',
    onStep: 'function',
  });
  return speaking(options, () => synthesizeFolder(folder, options));
}

function speaking<T>(options: object, call: () => Promise<T>): Promise<T> {
  return call().catch((error) => Promise.reject(inCallersWords(error, options)));
}
