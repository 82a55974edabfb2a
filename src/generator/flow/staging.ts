import { InputError } from '../../base/errors.js';
import { withAsynchronousReset } from '../hdl/asynchronous-reset.js';
import { Circuit, type Signals } from '../hdl/circuit.js';
import { buildFor, type Goal } from '../hdl/goal.js';
import { pipeline, TimingError } from '../hdl/pipeline/pipeline.js';
import { input, RESET } from '../hdl/signal.js';
import type { Widths } from '../kit/definition/unit.js';
import { goalsForClock, goalsForLatency, lower, structures, usualGoal } from '../lower/structures.js';
import { TARGETS } from '../targets/index.js';
import { wrapInAxi } from './axi.js';
import { dataOutputs, inputsOf, lowersReady, withHandshake } from './handshake.js';
import type { Settled } from './settle.js';

/** A unit's circuit with all its registers and ports. */
export interface Built {
  readonly circuit: Circuit;
  /** The clock port; a combinational unit has none. */
  readonly clock?: string;
  readonly latency: number | null;
  readonly interval: number | null;
  /** For a stream: the most dead cycles between two sets. */
  readonly pause?: number | null;
  /** In the target's rough sizes, to rank the designs that meet a clock. */
  readonly size: number;
}

/** Builds a unit whose stages fit `period`, or with none, as its other options say. */
export function build(settled: Settled, period?: number): Built {
  const built = withSynchronousReset(settled, period);
  if (!settled.delivery.isResetAsync || !built.clock) return built;
  const port = built.circuit.inputs.aresetn ?? input('rst_n', 1);
  return { ...built, circuit: withAsynchronousReset(built.circuit, 'rst_n', port) };
}

function withSynchronousReset(settled: Settled, period?: number): Built {
  const { unit, design, wrapping } = settled;
  const usual = usualGoal(TARGETS[wrapping.target], wrapping.maxDsps);
  if (unit.protocol === 'programmable') {
    const inputs = inputsOf(design.ports.inputs);
    const outputs = dataOutputs(
      settled,
      buildFor(usual, () => design.plan.build(inputs)),
    );
    const { latency = null, interval = null } = design.plan;
    return {
      circuit: lower(new Circuit({ rst: RESET, ...inputs }, outputs), usual),
      clock: 'clk',
      latency,
      interval,
      size: 0,
    };
  }
  if (period === undefined) return staged(settled, wrapping.latency ? goalsForLatency(usual) : [usual]);
  try {
    return staged(settled, goalsForClock(usual, period), period);
  } catch (error) {
    // A product in logic can be cut finer than a multiplier block.
    if (!(error instanceof TimingError && error.help.isProduct && usual.target.dsp)) throw error;
    return staged(settled, goalsForClock(usual, period, true), period);
  }
}

function staged(settled: Settled, goals: readonly Goal[], period?: number): Built {
  const { unit, design, wrapping } = settled;
  const waits = lowersReady(settled);
  const pause = waits ? (design.plan.pause ?? null) : 0;
  if (waits) requireGapless(settled);
  // Plain registers cannot stand in front of a stream that makes its source wait.
  const isSliced = waits && wrapping.registered && !wrapping.axi;
  const { latency: own = 0, interval = 1 } = isSliced ? { latency: null, interval: null } : design.plan;
  const slices = wrapping.axi && wrapping.registered ? 2 : 0;
  const { stages, size, finish } = pipeline(
    structures(() => withHandshake(settled, isSliced), goals),
    {
      ...wrapping,
      target: TARGETS[wrapping.target],
      stages: requestedStages(settled, own === null ? null : own + slices),
      // Without a register there would be nothing to freeze.
      leastStages: wrapping.stall && own === 0 ? 1 : 0,
      period,
      marksStages: true,
      immediate: ['in_ready'],
      valid: ['out_valid', ...Object.keys(design.ports.outputs).filter((port) => port.endsWith('_valid'))],
      stall: wrapping.stall || wrapping.axi ? 'stall' : undefined,
    },
  );
  const circuit = finish();
  const facts = {
    latency: own === null ? null : own + stages + slices,
    interval,
    size,
    ...(unit.protocol === 'stream' && { pause }),
  };
  if (wrapping.axi)
    return {
      ...facts,
      circuit: wrapInAxi(circuit, design.ports, interval, wrapping),
      clock: 'aclk',
    };
  if (facts.latency !== 0 || unit.protocol === 'stream' || wrapping.stall)
    return { ...facts, circuit, clock: 'clk' };
  const only = (signals: Signals, ports: Widths): Signals =>
    Object.fromEntries(Object.keys(ports).map((name) => [name, signals[name]]));
  const { inputs, outputs } = design.ports;
  return { ...facts, circuit: new Circuit(only(circuit.inputs, inputs), only(circuit.outputs, outputs)) };
}

function requireGapless({ unit, design, wrapping }: Settled): void {
  const { gapless, whyPauses = 'it lowers in_ready' } = design.plan;
  if (wrapping.gapless === undefined || (gapless !== undefined && gapless <= wrapping.gapless)) return;
  const verdict = gapless === undefined ? 'cannot be --gapless' : `needs --gapless ${gapless} or more`;
  throw new InputError(`${unit.name} --arch ${design.architecture.name} ${verdict}: ${whyPauses}`);
}

function requestedStages({ unit, design, wrapping }: Settled, own: number | null): number | undefined {
  const { latency, stall, late, early, registered } = wrapping;
  const title = `${unit.name} --arch ${design.architecture.name}${registered ? ' --registered' : ''}`;
  const hasOffsets = Object.keys({ ...late, ...early }).length > 0;
  if (own === null) {
    if (latency === undefined && !hasOffsets && !(wrapping.axi && unit.protocol === 'operator'))
      return undefined;
    throw new InputError(`the latency of ${title} depends on the data; pipeline it with --mhz alone`);
  }
  if (latency === undefined) return undefined;
  const fewest = Math.max(own, stall ? 1 : 0);
  if (latency >= fewest) return latency - own;
  throw new InputError(
    `${fewest > own ? '--stall' : title} needs --latency ${fewest} or more, not ${latency}`,
  );
}
