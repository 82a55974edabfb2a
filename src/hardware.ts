export { list, type UnitInfo } from './flow/describe.js';
export { type Destination, type Generated, generate } from './flow/generate.js';
export type { Manifest, Port } from './flow/manifest.js';
export { type Model, model, type Operands } from './flow/model.js';
export { type Proof, type ProveOptions, prove } from './flow/prove/prove.js';
export { type Synthesis, type SynthesisOptions, synthesize } from './flow/synth/synthesize.js';
export { type Verdict, type VerifyOptions, verify } from './flow/verify/verify.js';
