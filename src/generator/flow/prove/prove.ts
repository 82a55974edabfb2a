import { InputError } from '../../../base/errors.js';
import { Circuit } from '../../hdl/circuit.js';
import { input } from '../../hdl/signal.js';
import { writeVerilog } from '../../hdl/verilog/writer.js';
import type { Reference, Widths } from '../../kit/definition/unit.js';
import { inScratchFolder } from '../programs.js';
import { circuitOf, portDifference, type Stored } from '../stored.js';
import { findYosys } from '../synth/yosys.js';
import { type Counterexample, describeCounterexample, readCounterexample } from './counterexample.js';
import { type Miter, miterOf } from './miter.js';

export const USUAL_TIMEOUT = 300;
const LONGEST_TIMEOUT = 1_000_000;

/** How long `prove` tries. */
export interface ProveOptions {
  /** In seconds. The default is 300. */
  readonly timeout?: number;
}

/** What `prove` found. Only `proved` is success. */
export interface Proof {
  readonly outcome: 'proved' | 'refuted' | 'undecided';
  /** Which Yosys ran. */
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
      `${manifest.unit} has no reference circuit to be proved against; verify it without --prove`,
    );
  if (settled.delivery.language !== 'verilog')
    throw new InputError('a proof reads Verilog; prove the same unit generated without --language');
  if (settled.wrapping.axi)
    throw new InputError(
      'a proof does not cover the AXI wrapper; prove the same unit generated without --axi',
    );
  const difference = portDifference(circuitOf(stored), manifest);
  if (difference) throw new InputError(`in ${folder}, ${difference}`);

  const naive = `${manifest.top}__reference`;
  const miter = miterOf(manifest, settled, naive);
  const files = {
    ...Object.fromEntries(Object.values(sources).map((text, i) => [`unit${i}.v`, text])),
    'reference.v': writeVerilog(referenceCircuit(reference, ports.inputs), { top: naive, header: '' }),
    'miter.v': miter.verilog,
  };
  const yosys = findYosys();
  const start = performance.now();
  const { lines, timedOut } = await inScratchFolder(files, (scratch) =>
    yosys.run(script(Object.keys(files), miter), scratch, { timeoutSeconds: timeout }),
  );
  const run = { solver: yosys.name, seconds: Math.round((performance.now() - start) / 100) / 10 };
  const verdict = timedOut ? undefined : lines.findLast((line) => line.startsWith('SAT proof finished'));
  if (!verdict) return { outcome: 'undecided', ...run, problems: [] };
  if (verdict.includes('SUCCESS')) return { outcome: 'proved', ...run, problems: [] };
  const counterexample = readCounterexample(lines, miter.steps, ports);
  const problems = describeCounterexample(counterexample, ports, reference.formats);
  return { outcome: 'refuted', ...run, counterexample, problems };
}

export function referenceCircuit(reference: Reference, widths: Widths): Circuit {
  const inputs = Object.fromEntries(
    Object.entries(widths).map(([port, width]) => [port, input(port, width)]),
  );
  return new Circuit(inputs, reference.build(inputs));
}

function script(files: readonly string[], { top, steps, restingSteps }: Miter): string[] {
  const rests = restingSteps.map((step) => `-set-at ${step} in_valid 0 `).join('');
  return [
    `read_verilog ${files.join(' ')}`,
    `hierarchy -check -top ${top}`,
    'proc -norom',
    'flatten',
    'memory',
    // Two drivers or a combinational loop would be a contradiction, from which anything follows.
    'check -assert',
    // An x may be any value, and a register may hold any.
    'setundef -anyseq',
    'setattr -unset init',
    // Merging lets the two sides share a multiplier, which the solver could hardly see through.
    'opt -noff -keepdc',
    `sat -seq ${steps} ${steps > 1 ? `-prove-skip ${steps - 1} ` : ''}${rests}-prove agree 1 -show-outputs`,
  ];
}
