import { ceilLog2 } from '../../numbers/formats/bits.js';
import { type Offered, registerSlice } from '../blocks/register-slice.js';
import { Circuit } from '../hdl/circuit.js';
import { instantiate } from '../hdl/hierarchy.js';
import { concat, constant, HIGH, input, mux, pack, type Signal } from '../hdl/signal.js';
import { Register, Wire } from '../hdl/state.js';
import type { Ports, Widths } from '../kit/definition/unit.js';
import type { Wrapping } from './settle.js';

/** One port's place in `tdata` or `tuser`. */
export interface Field {
  readonly name: string;
  readonly bus: 'tdata' | 'tuser';
  readonly low: number;
  readonly width: number;
}

const wholeBytes = (bits: number): number => 8 * Math.ceil(bits / 8);

/** The ports in their order from bit 0 up, each starting on a byte. A tag is the last, and has `tuser` to itself. */
export function axiFields(ports: Widths, isTagged: boolean): Field[] {
  let next = 0;
  return Object.entries(ports).map(([name, width], i, all) => {
    if (isTagged && i === all.length - 1) return { name, bus: 'tuser', low: 0, width };
    const low = next;
    next += wholeBytes(width);
    return { name, bus: 'tdata', low, width };
  });
}

/**
 * Puts a core that has a `stall` input behind AXI4-Stream. A result that finds no taker waits in a skid
 * register, and only then does the core freeze, so `m_axis_tready` reaches no other port in its cycle.
 * Under `--registered`, each side has a register slice as well.
 */
export function wrapInAxi(
  core: Circuit,
  ports: Ports,
  interval: number | null,
  { registered: isRegistered, tag = 0 }: Wrapping,
): Circuit {
  const [given, shown] = [ports.inputs, ports.outputs].map((side) => axiFields(side, tag > 0));
  const operandBits = given.reduce(
    (bits, { bus, width }) => bits + (bus === 'tdata' ? wholeBytes(width) : 0),
    0,
  );
  const inputs = {
    aresetn: input('aresetn', 1),
    s_axis_tvalid: input('s_axis_tvalid', 1),
    s_axis_tdata: input('s_axis_tdata', operandBits),
    s_axis_tlast: input('s_axis_tlast', 1),
    ...(tag > 0 && { s_axis_tuser: input('s_axis_tuser', tag) }),
    m_axis_tready: input('m_axis_tready', 1),
  };
  const reset = inputs.aresetn.not().as('reset');
  const passed = (offer: Offered, taking: Signal): Offered & { ready: Signal } =>
    isRegistered ? registerSlice(offer, taking, reset) : { ...offer, ready: taking };
  const taking = new Wire('taking', 1);
  const source = passed(
    {
      valid: inputs.s_axis_tvalid,
      data: concat(inputs.s_axis_tlast, inputs.s_axis_tuser ?? constant(0, 0), inputs.s_axis_tdata),
    },
    taking,
  );
  const operands = given.map(({ name, bus, low, width }) => [
    name,
    source.data
      .dropLow(bus === 'tdata' ? low : operandBits)
      .low(width)
      .as(name),
  ]);

  const waiting = new Register('waiting', 1, 0, reset);
  const offered = new Wire('offered', 1);
  const outputs = instantiate('core', core, {
    ...Object.fromEntries(operands),
    rst: reset,
    stall: waiting,
    in_valid: offered,
    in_last: source.data.msb,
  });
  const rested = outputs.in_ready ? HIGH : restedAfter(offered, interval ?? 1, waiting.not(), reset);
  offered.drive(source.valid.and(rested));
  taking.drive(outputs.in_ready ?? rested.and(waiting.not()));

  const fresh = pack([
    ...shown.map(({ name, bus, width }) =>
      outputs[name].zeroExtend(bus === 'tdata' ? wholeBytes(width) : width),
    ),
    outputs.out_last ?? HIGH,
  ]);
  const beat = mux(waiting, new Register('skid', fresh.width).next(fresh, waiting.not()), fresh).as('beat');
  const valid = waiting.or(outputs.out_valid);
  const sink = passed({ valid, data: beat }, inputs.m_axis_tready);
  waiting.next(valid.and(sink.ready.not()));

  // The specification wants both handshakes low from the moment that the reset starts.
  return new Circuit(inputs, {
    s_axis_tready: source.ready.and(inputs.aresetn),
    m_axis_tvalid: sink.valid.and(inputs.aresetn),
    m_axis_tdata: sink.data.dropHigh(1 + tag),
    m_axis_tlast: sink.data.msb,
    ...(tag > 0 && { m_axis_tuser: sink.data.dropHigh(1).high(tag) }),
  });
}

/** High once `interval` running cycles have passed since the last operation. */
function restedAfter(taken: Signal, interval: number, running: Signal, reset: Signal): Signal {
  if (interval === 1) return HIGH;
  const rest = new Register('rest', ceilLog2(interval), 0, reset);
  const rested = rest.isZero().as('rested');
  rest.next(mux(rested, mux(taken, constant(interval - 1, rest.width), 0), rest.sub(1)), running);
  return rested;
}
