import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../../base/errors.js';
import type { Programs } from '../../kit/definition/unit.js';
import type { Settled } from '../settle.js';
import type { Exercise } from './exercise.js';

const USUAL_INSTRUCTIONS = 3000;

export type Sources = Parameters<Programs['driver']>[0];

/** The driver that replays these programs into a coprocessor: by default the examples, and then random ones. */
export function programDriver(
  { unit, design }: Settled,
  given: Sources | undefined,
  cases: number | undefined,
): Exercise['drive'] {
  const { programs, drive } = design;
  if (!programs && given)
    throw new InputError(`${unit.name} runs no RISC-V programs; verify it without --program`);
  if (!programs || (!given && cases !== undefined)) return undefined;
  const replay = programs.driver(given ?? examplesIn(programs.examples));
  return (bench, random) => {
    replay(bench, random);
    if (!given || cases !== undefined) drive?.(bench, random, cases ?? USUAL_INSTRUCTIONS);
  };
}

function examplesIn(machine: string): Sources {
  const folder = fileURLToPath(new URL(`../../../../examples/programs/${machine}/`, import.meta.url));
  return readdirSync(folder)
    .filter((name) => name.endsWith('.s'))
    .sort()
    .map((name) => ({ name: folder + name, text: readFileSync(folder + name, 'utf8') }));
}
