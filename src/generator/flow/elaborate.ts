import { InputError, quote } from '../../base/errors.js';
import { TimingError } from '../hdl/pipeline/pipeline.js';
import { RESET } from '../hdl/signal.js';
import { Estimate } from '../hdl/timing/estimate.js';
import { lazily } from '../kit/definition/define.js';
import { TARGETS } from '../targets/index.js';
import { meetClock } from './clock.js';
import type { PortShares } from './manifest.js';
import type { Settled } from './settle.js';
import { type Built, build } from './staging.js';

/** A unit as a finished circuit. Under `--mhz`, its options are those that the clock chose. */
export interface Elaborated extends Settled, Built {
  /** Its paths, by the target's delays. */
  estimate(): Estimate;
}

/** Enough for exact products of IEEE 754's 128-bit format. */
const WIDEST_WIRE = 2 ** 17;

/** Without `explains`, a clock that is too fast is refused without the search for one that is not. */
export function elaborate(settled: Settled, { explains = true } = {}): Elaborated {
  let built: Settled & Built;
  try {
    built =
      settled.wrapping.mhz === undefined ? { ...settled, ...build(settled) } : meetClock(settled, explains);
  } catch (error) {
    throw error instanceof TimingError ? explained(error, settled) : error;
  }
  const { circuit, clock } = built;
  const widest = circuit.signals.reduce((most, { width }) => Math.max(most, width), 0);
  if (widest > WIDEST_WIRE)
    throw new InputError(
      `this unit needs a wire of ${widest} bits, over the limit of ${WIDEST_WIRE}; choose formats with fewer exponent bits`,
    );
  if ([clock, ...Object.keys({ ...circuit.inputs, ...circuit.outputs })].includes(settled.top))
    throw new InputError(`--name ${quote(settled.top)} is also the name of a port; choose another`);
  return { ...built, estimate: lazily(() => new Estimate(circuit, TARGETS[settled.wrapping.target])) };
}

function explained({ help, message }: TimingError, { design, wrapping }: Settled): InputError {
  if (help.fewestStages === undefined) return new InputError(message);
  const fewest = (design.plan.latency ?? 0) + help.fewestStages;
  const cause = wrapping.registered
    ? 'the registered ports and any cuts'
    : 'the cuts and the late or early ports';
  return new InputError(`${cause} need --latency ${fewest} or more`);
}

export const estimatedMhz = (unit: Elaborated): number => Math.floor(1000 / unit.estimate().period + 1e-6);

/** For a unit that was built for a clock and has logic at its ports. */
export function portShares({ wrapping, circuit, estimate }: Elaborated): PortShares | undefined {
  const { mhz, registered } = wrapping;
  if (mhz === undefined || registered) return undefined;
  const inputs = Object.values(circuit.inputs).filter(
    (port) => port !== RESET && port !== circuit.inputs.rst_n,
  );
  const delays = estimate().portDelays(inputs, Object.values(circuit.outputs));
  const share = (delay: number): number => Math.ceil((delay * mhz) / 10) / 100;
  return { inputs: share(delays.input), outputs: share(delays.output) };
}
