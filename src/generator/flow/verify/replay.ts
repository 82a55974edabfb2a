import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../../base/errors.js';
import type { Elaborated } from '../elaborate.js';
import { complaint, findProgram, inScratchFolder, runProgram } from '../programs.js';
import type { Run } from './exercise.js';
import { testbenchFiles } from './testbench.js';

export type VerilogSimulator = 'icarus' | 'verilator';

interface Tool {
  readonly programs: readonly string[];
  readonly packages: string;
  compile(top: string, files: readonly string[]): string[];
  run(folder: string): string[];
}

const TOOLS: Readonly<Record<VerilogSimulator, Tool>> = {
  icarus: {
    programs: ['iverilog', 'vvp'],
    packages: 'iverilog',
    compile: (top, files) => ['iverilog', '-g2005', '-s', top, '-o', 'sim', ...files],
    run: () => ['vvp', '-n', 'sim'],
  },
  verilator: {
    programs: ['verilator', 'make'],
    packages: 'verilator make g++',
    compile: (top, files) => [
      ...['verilator', '--binary', '-Wno-fatal', '-Wno-lint', '-Wno-style', '-o', 'sim', '--top-module', top],
      // Compiling takes far longer than simulating.
      ...['-MAKEFLAGS', 'OPT_FAST=-O0 OPT_GLOBAL=-O0', '-j', String(availableParallelism()), ...files],
    ],
    run: (folder) => [join(folder, 'obj_dir', 'sim'), '+verilator+rand+reset+2', '+verilator+seed+1'],
  },
};

export function requireSimulator(simulator: VerilogSimulator): void {
  const { programs, packages } = TOOLS[simulator];
  const missing = programs.find((program) => !findProgram(program));
  if (!missing) return;
  throw new InputError(
    `--sim ${simulator} needs ${missing}, which is not on PATH; install it (apt install ${packages}) or use --sim builtin`,
  );
}

/** Replays a recorded run into Verilog sources. Sources that do not compile or finish fail every case. */
export function replay(
  simulator: VerilogSimulator,
  unit: Pick<Elaborated, 'circuit' | 'clock' | 'top'>,
  sources: Readonly<Record<string, string>>,
  run: Run,
): Promise<Pick<Run, 'failures' | 'problems'>> {
  const tool = TOOLS[simulator];
  const files = { ...sources, ...testbenchFiles(unit, run) };
  const broken = (problem: string): Pick<Run, 'failures' | 'problems'> => ({
    failures: run.cases,
    problems: [problem],
  });
  return inScratchFolder(files, async (folder) => {
    const [compiler, ...args] = tool.compile(`${unit.top}_tb`, [`${unit.top}_tb.v`, ...Object.keys(sources)]);
    const compiled = await runProgram(compiler, args, folder);
    if (!compiled.ok) return broken(`${compiler} cannot compile the Verilog: ${complaint(compiled)}`);
    const [program, ...flags] = tool.run(folder);
    const simulated = await runProgram(program, flags, folder);
    if (simulated.ok && simulated.lines.includes(`PASS: ${run.cases} cases`))
      return { failures: 0, problems: [] };
    const matches = (pattern: RegExp): RegExpExecArray[] =>
      simulated.lines.map((line) => pattern.exec(line)).filter((match) => match !== null);
    const [verdict] = matches(/^FAIL: (\d+) of/);
    if (!verdict) return broken(`the simulation ended early: ${complaint(simulated)}`);
    return {
      failures: Math.min(run.cases, Number(verdict[1])),
      problems: matches(/^MISMATCH case (\d+), cycle (\d+): (.*)/).map(([, caseNumber, cycle, problem]) =>
        run.explain(Number(caseNumber), Number(cycle), problem),
      ),
    };
  });
}
