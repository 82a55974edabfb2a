import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../../base/errors.js';
import { complaint, findProgram, inScratchFolder, runProgram } from '../programs.js';
import type { Yosys } from '../synth/yosys.js';
import { type Aig, FALSE, type Literal } from './aig.js';

/** That a literal is never true, or the variables that are set where it is. */
export type Answer = 'never' | 'undecided' | ReadonlySet<Literal>;

/** Solves `problem.aig` in a folder, and gives the numbers of the inputs that are set. */
type Engine = (
  folder: string,
  timeoutSeconds: number,
  conflicts?: number,
) => Promise<Exclude<Answer, object> | number[]>;

/** Enough for a narrow format, and for most faults. */
const FIRST_TRY_CONFLICTS = 20_000;

/** ABC where it is installed, as it is beside Yosys. Yosys's own solver starts too slowly to be given cases. */
export class Solver {
  readonly name: string;
  private readonly abc = ['yosys-abc', 'berkeley-abc'].map(findProgram).find(Boolean);
  private readonly engine: Engine;

  constructor(
    yosys: Yosys,
    readonly secondsLeft: () => number,
  ) {
    this.name = this.abc ? `${yosys.name}, and ABC` : yosys.name;
    this.engine = this.abc ? withAbc(this.abc) : withYosys(yosys);
  }

  /** Where the whole is hard, each value of `split` is solved by itself, on all cores. */
  async search(aig: Aig, goal: Literal, split: readonly Literal[]): Promise<Answer> {
    if (!this.abc || split.length === 0) return this.solve(aig, goal);
    let answer = await this.solve(aig, goal, FIRST_TRY_CONFLICTS);
    if (answer !== 'undecided') return answer;
    answer = 'never';
    let next = 0;
    const work = async (): Promise<void> => {
      while (answer === 'never' && next < 2 ** split.length) {
        const found = await this.solve(aig, aig.and(goal, aig.equals(split, next++)));
        if (found !== 'never' && typeof answer === 'string') answer = found;
      }
    };
    await Promise.all(Array.from({ length: availableParallelism() }, work));
    return answer;
  }

  private async solve(aig: Aig, goal: Literal, conflicts?: number): Promise<Answer> {
    if (goal === FALSE) return 'never';
    const { bytes, variables } = aig.toAiger(goal);
    if (variables.length === 0) return new Set();
    if (this.secondsLeft() <= 0) return 'undecided';
    const answer = await inScratchFolder({}, (folder) => {
      writeFileSync(join(folder, 'problem.aig'), bytes);
      return this.engine(folder, this.secondsLeft(), conflicts);
    });
    return typeof answer === 'string' ? answer : new Set(answer.map((input) => variables[input]));
  }
}

function withAbc(program: string): Engine {
  return async (folder, timeoutSeconds, conflicts = 0) => {
    const script = `read problem.aig; &get; &glucose2 -C ${conflicts}; write_cex -n found.txt`;
    const run = await runProgram(program, ['-s', '-q', script], folder, { timeoutSeconds });
    const verdict = run.timedOut
      ? 'INDETERMINATE'
      : /^(?:INDETERMINATE|(?:UN)?SATISFIABLE)/m.exec(run.lines.join('\n'))?.[0];
    if (!verdict) throw new InputError(`ABC failed: ${complaint(run)}`);
    if (verdict !== 'SATISFIABLE') return verdict === 'INDETERMINATE' ? 'undecided' : 'never';
    return [...readFileSync(join(folder, 'found.txt'), 'utf8').matchAll(/^pi(\d+)(?:@0)?=1/gm)].map(
      ([, input]) => Number(input),
    );
  };
}

function withYosys(yosys: Yosys): Engine {
  return async (folder, timeoutSeconds) => {
    const commands = ['read_aiger -module_name problem problem.aig', 'sat -prove goal 0 -show-inputs'];
    const { lines, timedOut } = await yosys.run(commands, folder, { timeoutSeconds });
    const verdict = timedOut ? undefined : lines.findLast((line) => line.startsWith('SAT proof finished'));
    if (!verdict?.includes('FAIL')) return verdict?.includes('SUCCESS') ? 'never' : 'undecided';
    return lines.flatMap((line) => /^\s*\\pi(\d+)\s.*\s1$/.exec(line)?.[1] ?? []).map(Number);
  };
}
