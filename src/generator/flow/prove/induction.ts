import { InputError } from '../../../base/errors.js';
import { HIGH, LOW, mapSignals, mux, pack, type Signals } from '../../hdl/index.js';
import type { Induction } from '../../kit/definition/unit.js';
import type { Stored } from '../stored.js';
import { Aig } from './aig.js';
import { Claim, holding, running } from './claim.js';
import { type Netlist, Unrolled } from './netlist.js';

/** Some bits of the state. What they hold before an item is in their wire `stage` cycles after it is offered. */
interface Piece {
  readonly wire: string;
  readonly width: number;
  readonly stage: number;
}

/**
 * Together these give every set's result, whatever its length: a reset starts a set, each cycle changes the
 * state as the reference does, and a last item gives the result of the state that it leaves.
 */
export function inductionClaims(stored: Stored, induction: Induction, netlist: Netlist): Claim[] {
  const { design, wrapping } = stored.settled;
  const latency = stored.manifest.latency as number;
  const locate = locator(netlist, latency);
  const registers = Object.entries({ first: { width: 1, start: 1n }, ...induction.registers });
  const places = registers.map(([name, register]) => [name, locate(name, register)] as const);
  const stateIn = (claim: Claim, cycle: number): Signals =>
    Object.fromEntries(
      places.map(([name, pieces]) => [
        name,
        pack(pieces.map(({ wire, width, stage }) => claim.sample(wire, width, cycle + stage))),
      ]),
    );
  const offered = (claim: Claim): Signals =>
    claim.sampleAll({ ...design.ports.inputs, in_valid: 1, in_last: 1 }, (port) => wrapping.late[port] ?? 0);

  const base = new Claim((port, cycle) => {
    if (cycle > 0) return running(port);
    return port === 'rst' ? true : port === 'rst_n' ? false : undefined;
  });
  base.check('first', stateIn(base, 1).first, HIGH);
  for (let cycle = 1; cycle <= latency; cycle++)
    base.check('out_valid', base.sample('out_valid', 1, cycle), LOW);

  const step = new Claim(running);
  const [item, before, after] = [offered(step), stateIn(step, 0), stateIn(step, 1)];
  const soFar = mapSignals(before, (held, name) =>
    mux(before.first, induction.registers[name]?.start ?? 1n, held),
  );
  const { values: next, matters } = induction.step(soFar, item);
  step.operands = { ...item, ...before };
  step.check('in_ready', step.sample('in_ready', 1, 0), HIGH);
  for (const [name, wanted] of Object.entries({ first: item.in_last, ...next }))
    step.check(
      name,
      after[name],
      mux(item.in_valid, wanted, before[name]),
      matters[name]?.or(item.in_valid.not()),
    );

  const result = new Claim(running);
  const [last, whole] = [offered(result), stateIn(result, 1)];
  const ends = last.in_valid.and(last.in_last);
  const outputs = induction.finish(whole, last);
  const got = result.sampleAll(design.ports.outputs, (port) => latency - (wrapping.early[port] ?? 0));
  result.operands = { ...last, ...whole };
  result.check('out_valid', result.sample('out_valid', 1, latency), ends);
  for (const port in got)
    result.check(port, got[port], outputs.values[port], ends.and(outputs.matters[port] ?? HIGH));
  return [base, step, result];
}

/**
 * Finds a register of the state by its name, or its numbered pieces. Of the wires with that name it is the
 * first that `in_valid` reaches. A wrong guess could only make a proof fail.
 */
function locator(
  netlist: Netlist,
  latency: number,
): (name: string, register: { width: number; alias?: string }) => Piece[] {
  const aig = new Aig();
  const unit = new Unrolled(aig, netlist, holding(running));
  const [taken] = unit.word('in_valid', 0);
  const find = (names: readonly (string | undefined)[]): Piece | undefined => {
    const wires = Object.keys(netlist.netnames).filter(
      (wire) =>
        names.includes(wire.replace(/^.*\.|_\d+$/g, '')) &&
        unit.word(wire, 0).every((bit) => aig.isVariable(bit)),
    );
    for (let stage = 0; stage < latency; stage++) {
      const wire = wires.find((known) => aig.behind(unit.word(known, stage + 1)).has(taken >> 1));
      if (wire) return { wire, width: unit.word(wire, 0).length, stage };
    }
    return undefined;
  };
  return (name, { width, alias }) => {
    const pieces: Piece[] = [];
    for (
      let piece = find([name, alias]) ?? find([`${name}0`]), bits = 0;
      piece;
      piece = find([`${name}${pieces.length}`])
    ) {
      pieces.push(piece);
      bits += piece.width;
      if (bits === width) return pieces;
    }
    throw new InputError(`the induction needs a register ${name} of ${width} bits, and the Verilog has none`);
  };
}
