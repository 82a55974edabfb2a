import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { InputError } from '../base/errors.js';
import type { Settled } from '../generator/flow/settle.js';
import type { VerifyOptions } from '../generator/flow/verify/verify.js';
import { replayRandom, replayTrace } from '../machines/coprocessor/replay/replay.js';
import { traceOf } from '../machines/coprocessor/riscv/trace.js';
import { harnessOf } from '../machines/coprocessor/units.js';
import { readSource } from './program-source.js';

const USUAL_INSTRUCTIONS = 3000;

/** The driver that replays these programs into a coprocessor: by default the examples, and then random ones. */
export async function programDriver(
  { unit, params }: Settled,
  { program: given, cases }: { readonly program?: readonly string[]; readonly cases?: number },
): Promise<VerifyOptions['drive']> {
  const harness = harnessOf(unit.name, params);
  if (!harness && given)
    throw new InputError(`${unit.name} runs no RISC-V programs; verify it without --program`);
  if (!harness || (!given && cases !== undefined)) return undefined;
  const { extension, bits } = harness;
  const sources = await Promise.all((given ?? examplesFor(extension.name)).map(readSource));
  const traces = sources.map((source) => traceOf(extension, bits, source));
  return (bench, random) => {
    for (const trace of traces) replayTrace(harness, bench, random, trace);
    if (!given || cases !== undefined) replayRandom(harness, bench, random, cases ?? USUAL_INSTRUCTIONS);
  };
}

function examplesFor(machine: string): string[] {
  const folder = fileURLToPath(new URL(`../../examples/programs/${machine}/`, import.meta.url));
  return readdirSync(folder)
    .filter((name) => name.endsWith('.s'))
    .sort()
    .map((name) => folder + name);
}
