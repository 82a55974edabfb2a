import { Random } from '../../../numbers/formats/random.js';
import type { Bench } from '../../kit/definition/bench.js';
import { DefinitionError } from '../../kit/outside/blame.js';
import type { Elaborated } from '../elaborate.js';
import { AxiLink } from './axi-link.js';
import { type Case, chooseCases, describeItems, USUAL_CASES } from './cases.js';
import { PlainLink } from './plain-link.js';
import { Aborted, Recorder } from './recorder.js';
import { sendTraffic } from './traffic.js';
import { vectorWriter } from './vectors.js';

export interface Exercise {
  /** How many cases to choose, or the cases themselves. */
  readonly cases?: number | Iterable<Case>;
  /** Replaces a programmable unit's own driver. */
  readonly drive?: (bench: Bench, random: Random) => void;
  readonly seed?: number;
  /** An earlier release wrote the circuit, whose AXI handshakes may be high during a reset. */
  readonly isOlder?: boolean;
  /** Keeps each cycle, for a Verilog simulator to replay. */
  readonly record?: boolean;
  readonly onCase?: (done: number) => void;
}

export interface Run {
  readonly cases: number;
  readonly failures: number;
  readonly problems: readonly string[];
  readonly aborted: boolean;
  readonly vectors: readonly string[];
  explain(caseNumber: number, cycle: number, problem: string): string;
}

/** Runs a unit's circuit against its model in the built-in simulator. */
export function exercise(unit: Elaborated, plan: Exercise = {}): Run {
  const vectors: string[] = [];
  const vectorOf = vectorWriter(unit);
  const bench: Recorder = new Recorder(unit.circuit, (cycle) => {
    if (plan.record) vectors.push(vectorOf(cycle));
    plan.onCase?.(bench.cases);
  });
  let aborted = false;
  try {
    drive(unit, bench, plan);
  } catch (error) {
    if (!(error instanceof Aborted)) throw error;
    aborted = true;
  }
  const { cases, failed, problems } = bench;
  return { cases, failures: failed.size, problems, aborted, vectors, explain: bench.explain.bind(bench) };
}

function drive(elaborated: Elaborated, bench: Bench, plan: Exercise): void {
  const { unit, design, wrapping, clock } = elaborated;
  const { cases: wish, seed = 1 } = plan;
  const random = new Random(seed);
  if (!design.behaviour) {
    bench.set({ rst: 1n });
    bench.tick();
    bench.set({ rst: 0n });
    (plan.drive ?? design.drive)?.(bench, random, typeof wish === 'number' ? wish : USUAL_CASES.programmable);
    return;
  }
  const cases =
    typeof wish === 'object'
      ? wish
      : chooseCases(design.behaviour, unit.protocol, random, wish, wrapping.gapless);
  if (clock) {
    // Timing has its own generator, so that a seed gives the same cases at any latency.
    const timing = new Random(seed + 2 ** 32);
    const link = wrapping.axi
      ? new AxiLink(elaborated, bench, timing, !plan.isOlder)
      : new PlainLink(elaborated, bench, timing);
    sendTraffic(link, bench, cases, timing);
    return;
  }
  const zeros = Object.fromEntries(Object.keys(design.ports.inputs).map((port) => [port, 0n]));
  for (const { items, wanted } of cases) {
    bench.newCase(() => describeItems(items));
    bench.set({ ...zeros, ...items[0] });
    for (const port in wanted) bench.expect(port, wanted[port]);
    bench.tick();
  }
}

export function requireAgreement({ unit, top }: Elaborated, run: Run): void {
  if (run.failures === 0) return;
  const problem = `${top} disagrees with its model: ${run.problems[0]}`;
  throw unit.module ? new DefinitionError(`${unit.module}: ${problem}`) : new Error(problem);
}
