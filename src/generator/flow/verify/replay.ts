import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../../base/errors.js';
import type { Elaborated } from '../elaborate.js';
import { LANGUAGES, testbenchFiles } from '../languages.js';
import { complaint, findProgram, inScratchFolder, runProgram } from '../programs.js';
import type { Language } from '../settle.js';
import type { Run } from './exercise.js';

export type OutsideSimulator = 'icarus' | 'verilator' | 'ghdl';

interface Tool {
  readonly language: Language;
  readonly programs: readonly string[];
  readonly packages: string;
  compile(top: string, files: readonly string[]): string[];
  run(folder: string, top: string): string[];
}

const TOOLS: Readonly<Record<OutsideSimulator, Tool>> = {
  icarus: {
    language: 'verilog',
    programs: ['iverilog', 'vvp'],
    packages: 'iverilog',
    compile: (top, files) => ['iverilog', '-g2005', '-s', top, '-o', 'sim', ...files],
    run: () => ['vvp', '-n', 'sim'],
  },
  verilator: {
    language: 'verilog',
    programs: ['verilator', 'make'],
    packages: 'verilator make g++',
    compile: (top, files) => [
      ...['verilator', '--binary', '-Wno-fatal', '-Wno-lint', '-Wno-style', '-o', 'sim', '--top-module', top],
      // Compiling takes far longer than simulating.
      ...['-MAKEFLAGS', 'OPT_FAST=-O0 OPT_GLOBAL=-O0', '-j', String(availableParallelism()), ...files],
    ],
    run: (folder) => [join(folder, 'obj_dir', 'sim'), '+verilator+rand+reset+2', '+verilator+seed+1'],
  },
  ghdl: {
    language: 'vhdl',
    programs: ['ghdl'],
    packages: 'ghdl',
    compile: (_, files) => ['ghdl', '-a', '--std=08', ...files],
    // Data registers have no reset, and arithmetic on their first contents would warn.
    run: (_, top) => ['ghdl', '--elab-run', '--std=08', top, '--ieee-asserts=disable'],
  },
};

/** The flags that run a folder's own source. */
export function simulatorsFor(language: Language): string {
  return Object.entries(TOOLS)
    .flatMap(([name, tool]) => (tool.language === language ? `--sim ${name}` : []))
    .join(' or ');
}

export function requireSimulator(simulator: OutsideSimulator, language: Language): void {
  if (TOOLS[simulator].language !== language)
    throw new InputError(
      `--sim ${simulator} cannot run ${LANGUAGES[language].title}; use ${simulatorsFor(language)}`,
    );
  const { programs, packages } = TOOLS[simulator];
  const missing = programs.find((program) => !findProgram(program));
  if (!missing) return;
  throw new InputError(
    `--sim ${simulator} needs ${missing}, which is not on PATH; install it (apt install ${packages}) or use --sim builtin`,
  );
}

/** Replays a recorded run into sources. Sources that do not compile or finish fail every case. */
export function replay(
  simulator: OutsideSimulator,
  unit: Pick<Elaborated, 'circuit' | 'clock' | 'top'>,
  sources: Readonly<Record<string, string>>,
  run: Run,
): Promise<Pick<Run, 'failures' | 'problems'>> {
  const tool = TOOLS[simulator];
  const { title, extension } = LANGUAGES[tool.language];
  const bench = `${unit.top}_tb`;
  const files = { ...sources, ...testbenchFiles(unit, run, tool.language) };
  const broken = (problem: string): Pick<Run, 'failures' | 'problems'> => ({
    failures: run.cases,
    problems: [problem],
  });
  return inScratchFolder(files, async (folder) => {
    const [compiler, ...args] = tool.compile(bench, [...Object.keys(sources), `${bench}.${extension}`]);
    const compiled = await runProgram(compiler, args, folder);
    if (!compiled.ok) return broken(`${compiler} cannot compile the ${title}: ${complaint(compiled)}`);
    const [program, ...flags] = tool.run(folder, bench);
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
