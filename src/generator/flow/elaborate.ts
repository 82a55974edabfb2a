import { InputError, quote } from '../../base/errors.js';
import { Circuit, type Signals } from '../hdl/circuit.js';
import { DELAY_MODELS, periodOf } from '../hdl/pipeline/delay-model.js';
import { pipeline, TimingError } from '../hdl/pipeline/pipeline.js';
import { CircuitError, HIGH, input, RESET, type Signal } from '../hdl/signal.js';
import { delay } from '../hdl/state.js';
import type { Widths } from '../kit/definition/unit.js';
import { wrapInAxi } from './axi.js';
import { type Settled, settle } from './settle.js';

/** A unit as a finished circuit. */
export interface Elaborated extends Settled {
  readonly circuit: Circuit;
  /** The clock port; a combinational unit has none. */
  readonly clock?: string;
  readonly latency: number | null;
  readonly interval: number | null;
  /** By the target's delay model. */
  readonly estimatedMhz: number;
}

/** Enough for exact products of IEEE 754's 128-bit format. */
const WIDEST_WIRE = 2 ** 17;

export function elaborate(settled: Settled): Elaborated {
  let built: Built;
  try {
    built = build(settled);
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
  const period = periodOf(circuit.signals, DELAY_MODELS[settled.wrapping.target]);
  return { ...settled, ...built, estimatedMhz: Math.floor(1000 / period) };
}

type Built = Pick<Elaborated, 'circuit' | 'clock' | 'latency' | 'interval'>;

function build(settled: Settled): Built {
  const { unit, design, wrapping } = settled;
  if (unit.protocol === 'programmable') {
    const inputs = inputsOf(design.ports.inputs);
    const circuit = new Circuit({ rst: RESET, ...inputs }, dataOutputs(settled, design.plan.build(inputs)));
    return {
      circuit,
      clock: 'clk',
      latency: design.plan.latency ?? null,
      interval: design.plan.interval ?? null,
    };
  }
  const { latency: own = 0, interval = 1 } = design.plan;
  const { circuit, stages } = pipeline(withHandshake(settled), {
    ...wrapping,
    model: DELAY_MODELS[wrapping.target],
    stages: requestedStages(settled, own),
    // Without a register there would be nothing to freeze.
    leastStages: wrapping.stall && own === 0 ? 1 : 0,
    period: wrapping.mhz && 1000 / wrapping.mhz,
    immediate: ['in_ready'],
    valid: ['out_valid', ...Object.keys(design.ports.outputs).filter((port) => port.endsWith('_valid'))],
    stall: wrapping.stall || wrapping.axi ? 'stall' : undefined,
  });
  const latency = own === null ? null : own + stages;
  if (wrapping.axi)
    return { circuit: wrapInAxi(circuit, design.ports, interval), clock: 'aclk', latency, interval };
  if (latency !== 0 || unit.protocol === 'stream' || wrapping.stall)
    return { circuit, clock: 'clk', latency, interval };
  const only = (signals: Signals, ports: Widths): Signals =>
    Object.fromEntries(Object.keys(ports).map((name) => [name, signals[name]]));
  const { inputs, outputs } = design.ports;
  return {
    circuit: new Circuit(only(circuit.inputs, inputs), only(circuit.outputs, outputs)),
    latency,
    interval,
  };
}

function requestedStages({ unit, design, wrapping }: Settled, own: number | null): number | undefined {
  const { latency, stall, late, early } = wrapping;
  const title = `${unit.name} --arch ${design.architecture.name}`;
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

function inputsOf(widths: Widths): Signals {
  return Object.fromEntries(Object.entries(widths).map(([name, width]) => [name, input(name, width)]));
}

function dataOutputs({ design }: Settled, built: Signals): Signals {
  const outputs = Object.entries(design.ports.outputs).map(([name, width]): [string, Signal] => {
    if (built[name]?.width === width) return [name, built[name]];
    throw new CircuitError(
      `the output ${name} needs ${width} bits, and is ${built[name] ?? 'missing'}`,
      built[name],
    );
  });
  return Object.fromEntries(outputs);
}

/** The plan's circuit with its protocol's ports, before pipelining. */
function withHandshake(settled: Settled): Circuit {
  const { unit, design, wrapping } = settled;
  const isStream = unit.protocol === 'stream';
  const inputs = inputsOf({
    ...((wrapping.stall || wrapping.axi) && { stall: 1 }),
    in_valid: 1,
    ...((isStream || wrapping.axi) && { in_last: 1 }),
    ...design.ports.inputs,
  });
  const built = design.plan.build(inputs);
  const ready = built.in_ready ?? HIGH;
  return new Circuit(
    { rst: RESET, ...inputs },
    {
      ...(isStream && { in_ready: inputs.stall ? ready.and(inputs.stall.not()) : ready }),
      out_valid: built.out_valid ?? inputs.in_valid,
      ...(wrapping.axi && !isStream && { out_last: delay(inputs.in_last, design.plan.latency ?? 0) }),
      ...dataOutputs(settled, built),
    },
  );
}

/** Says what would work instead. */
function explained(error: TimingError, settled: Settled): InputError {
  const { design, wrapping } = settled;
  if (error.fewestStages !== undefined) {
    const fewest = (design.plan.latency ?? 0) + error.fewestStages;
    return new InputError(`the cuts and the late or early ports need --latency ${fewest} or more`);
  }
  if (wrapping.mhz === undefined) return new InputError(error.message);
  const faster = fasterArchitecture(settled);
  const remedy = faster ? `--arch ${faster} can meet it` : 'lower --mhz';
  return new InputError(
    `${wrapping.mhz} MHz is too fast for ${wrapping.target}: ${error.message}; ${remedy}`,
  );
}

function fasterArchitecture({ unit, design, params }: Settled): string | undefined {
  return unit.architectures.find(({ name }) => {
    if (name === design.architecture.name) return false;
    try {
      const shared = settle(unit, { arch: name }).parameters.map((option) => [
        option.name,
        params[option.name],
      ]);
      return build(settle(unit, { ...Object.fromEntries(shared), arch: name }));
    } catch (error) {
      if (error instanceof TimingError || error instanceof InputError) return false;
      throw error;
    }
  })?.name;
}
