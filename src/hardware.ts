export { list, type UnitInfo } from './generator/flow/describe.js';
export { type Destination, type Generated, generate } from './generator/flow/generate.js';
export type { Manifest, Port } from './generator/flow/manifest.js';
export { type Model, model, type Operands } from './generator/flow/model.js';
export { type Proof, type ProveOptions, prove } from './generator/flow/prove/prove.js';
export { type Synthesis, type SynthesisOptions, synthesize } from './generator/flow/synth/synthesize.js';
export { type Verdict, type VerifyOptions, verify } from './generator/flow/verify/verify.js';
