import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../../base/errors.js';
import { complaint, type Finished, findProgram, type Running, runProgram } from '../programs.js';

export interface Yosys {
  /** Which Yosys this is, for people and for cache keys. */
  readonly name: string;
  /** Runs commands on the files in a folder. Throws where Yosys fails, but not on a timeout. */
  run(commands: readonly string[], folder: string, running?: Running): Promise<Finished>;
}

const found = new Map<string | undefined, Yosys>();

/** Yosys from PATH, else its WebAssembly build. */
export function findYosys(): Yosys {
  const native = findProgram('yosys');
  const yosys = found.get(native) ?? (native ? nativeYosys(native) : webAssemblyYosys());
  found.set(native, yosys);
  return yosys;
}

function nativeYosys(path: string): Yosys {
  const version = /Yosys \S+/.exec(execFileSync(path, ['-V'], { encoding: 'utf8' }))?.[0] ?? 'Yosys';
  return runner(`${version} from PATH`, path, []);
}

/** It computes without yielding, so it gets a process of its own: progress shows, and runs overlap. */
function webAssemblyYosys(): Yosys {
  const require = createRequire(import.meta.url);
  const pinned = require('../../../../package.json').dependencies['@yowasp/yosys'];
  const main = fileURLToPath(
    new URL('../../../../dist/generator/flow/synth/yowasp-main.js', import.meta.url),
  );
  return runner(`@yowasp/yosys ${pinned}`, process.execPath, [main]);
}

function runner(name: string, program: string, args: readonly string[]): Yosys {
  return {
    name,
    async run(commands, folder, running) {
      const finished = await runProgram(program, [...args, '-p', commands.join('; ')], folder, running);
      if (finished.ok || finished.timedOut) return finished;
      const error = finished.lines.find((line) => line.includes('ERROR:')) ?? complaint(finished);
      throw new InputError(`Yosys failed: ${error}`);
    },
  };
}
