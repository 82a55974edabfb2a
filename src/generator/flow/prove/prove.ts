import { InputError } from '../../../base/errors.js';
import { writeVerilog } from '../../hdl/verilog/writer.js';
import { circuitOf, portDifference, type Stored } from '../stored.js';
import { findYosys, type Yosys } from '../synth/yosys.js';
import { Aig, type Literal } from './aig.js';
import { type Claim, holding } from './claim.js';
import { type Counterexample, counterexampleTo, describeCounterexample } from './counterexample.js';
import { inductionClaims } from './induction.js';
import { shareProduct } from './multiplier.js';
import { type Netlist, readNetlist, Unrolled } from './netlist.js';
import { operatorClaim } from './operator.js';
import { Solver } from './solver.js';

export const USUAL_TIMEOUT = 600;
const LONGEST_TIMEOUT = 1_000_000;

/** How long `prove` tries. */
export interface ProveOptions {
  /** In seconds. The default is 600. */
  readonly timeout?: number;
}

/** What `prove` found. Only `proved` is success. */
export interface Proof {
  readonly outcome: 'proved' | 'refuted' | 'undecided';
  /** Which Yosys ran, and whether ABC did. */
  readonly solver: string;
  readonly seconds: number;
  readonly counterexample?: Counterexample;
  /** The counterexample, in words and numbers. */
  readonly problems: readonly string[];
}

export async function proveStored(stored: Stored, options: ProveOptions = {}): Promise<Proof> {
  const { timeout = USUAL_TIMEOUT } = options;
  if (!(timeout > 0 && timeout <= LONGEST_TIMEOUT))
    throw new InputError(`--timeout must be above 0 and at most ${LONGEST_TIMEOUT} seconds, not ${timeout}`);
  const { folder, manifest, sources, settled } = stored;
  const { behaviour, ports } = settled.design;
  const reference = behaviour?.reference;
  if (!reference)
    throw new InputError(
      `${manifest.unit}${settled.unit.architectures.length > 1 ? ` --arch ${settled.design.architecture.name}` : ''} has no reference circuit to be proved against; verify it without --prove`,
    );
  if (settled.delivery.language !== 'verilog')
    throw new InputError('a proof reads Verilog; prove the same unit generated without --language');
  if (settled.wrapping.axi)
    throw new InputError(
      'a proof does not cover the AXI wrapper; prove the same unit generated without --axi',
    );
  const difference = portDifference(circuitOf(stored), manifest);
  if (difference) throw new InputError(`in ${folder}, ${difference}`);

  const yosys = findYosys();
  const start = performance.now();
  const elapsed = (): number => (performance.now() - start) / 1000;
  const solver = new Solver(yosys, () => timeout - elapsed());
  const ended = (outcome: Proof['outcome']): Proof => ({
    outcome,
    solver: solver.name,
    seconds: Math.round(10 * elapsed()) / 10,
    problems: [],
  });
  const netlist = await readNetlist(yosys, Object.values(sources), manifest.top, timeout);
  if (!netlist) return ended('undecided');
  const claims =
    'step' in reference ? inductionClaims(stored, reference, netlist) : [operatorClaim(stored, reference)];
  for (const claim of claims) {
    const found = await refute(claim, netlist, yosys, solver);
    if (found === 'undecided') return ended(found);
    if (found === 'never') continue;
    return {
      ...ended('refuted'),
      counterexample: found,
      problems: describeCounterexample(found, ports, reference.formats),
    };
  }
  return ended('proved');
}

async function refute(
  claim: Claim,
  netlist: Netlist,
  yosys: Yosys,
  solver: Solver,
): Promise<Counterexample | 'never' | 'undecided'> {
  const stated = await readNetlist(
    yosys,
    [writeVerilog(claim.circuit(), { top: 'claim' })],
    'claim',
    solver.secondsLeft(),
  );
  if (!stated) return 'undecided';
  const aig = new Aig();
  const unit = new Unrolled(aig, netlist, holding(claim.hold));
  const words = new Map<string, Literal[]>();
  for (const [name, { wire, cycle, signal }] of claim.samples) {
    words.set(name, unit.word(wire, cycle));
    if (words.get(name)?.length !== signal.width)
      throw new InputError(`in the Verilog, ${wire} must have ${signal.width} bits`);
  }
  const circuit = new Unrolled(aig, stated, (name) => words.get(name));
  const own = aig.behind([...words.values()].flat());
  for (let i = 0; `product${i}` in stated.ports; i++)
    shareProduct(aig, own, circuit, `factors${i}`, `product${i}`);
  const outputs = new Map(Object.keys(stated.ports).map((name) => [name, circuit.word(name, 0)]));
  const [fails] = circuit.word('fails', 0);
  const answer = await solver.search(aig, fails, outputs.get('split') ?? []);
  if (typeof answer === 'string') return answer;
  const read = aig.under(answer);
  if (!read([fails])) throw new Error("the solver's counterexample breaks no claim");
  return counterexampleTo(claim, (name) => read(outputs.get(name) ?? []));
}
