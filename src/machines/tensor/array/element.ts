import { range } from '../../../base/range.js';
import { block, LOW, mux, Ram, Register, type Signal, select } from '../../../generator/hdl/index.js';
import { VECTOR_BITS } from '../modes.js';
import { buildVector, readLane } from '../vector-circuits.js';
import { vma } from '../vma/circuit.js';
import { fieldsIn, STEP_FIELDS, widthOf } from './encoding.js';
import { CONTROL_FIELDS, type Control, REGISTERS, STEP_SLOTS } from './program.js';

/** What the host and the array's controller tell one sequencer or stream. */
export interface Command {
  readonly clear: Signal;
  readonly write: Signal;
  readonly address: Signal;
  readonly data: Signal;
}

export interface Neighbour {
  readonly values: readonly Signal[];
  readonly quire: Signal;
}

function sequencer(command: Command, running: Signal): { word: Signal; ended: Signal } {
  return block('sequencer', { ...command, running }, () => {
    const { clear, write, address, data } = command;
    const steps = new Ram('steps', STEP_SLOTS, widthOf(STEP_FIELDS));
    steps.write(write, address.low(steps.addressWidth), data.low(steps.width));
    const pointer = new Register('pointer', steps.addressWidth, 0, clear);
    const { control, count, repeats, back } = fieldsIn(STEP_FIELDS, steps.read(pointer));
    const [elapsed, passes] = ['elapsed', 'passes'].map((name) => new Register(name, count.width, 0, clear));
    const ended = count.isZero();
    const works = running.and(ended.not()).as('works');
    const counted = elapsed.add(1);
    const leaves = works.and(counted.eq(count)).as('leaves');
    const again = passes.lt(repeats).as('again');
    elapsed.next(mux(leaves, 0, counted), works);
    passes.next(mux(again, passes.add(1), 0), leaves.and(repeats.any()));
    pointer.next(mux(again, pointer.sub(back), pointer.add(1)), leaves);
    return { word: control.low(widthOf(CONTROL_FIELDS)).keepIf(works), ended };
  });
}

/** Splits each divisor into a power of two, and what that scales it to in (0.5, 1]. */
function prescaler(divisor: Signal, precision: Signal): { scaled: Signal; factor: Signal } {
  return block('prescaler', { divisor, precision }, () => ({
    scaled: buildVector(precision, (mode, index) => {
      const lane = readLane(divisor, mode, index);
      return { ...lane, negative: LOW, scale: lane.fraction.dropHigh(1).any().replicate(mode.scaleBits) };
    }),
    factor: buildVector(precision, (mode, index) => {
      const { fraction, scale, negative } = readLane(divisor, mode, index);
      const isNumber = fraction.any();
      return {
        fraction: isNumber.padLow(mode.width - 1),
        scale: scale.not().add(0, fraction.dropHigh(1).isZero()).keepIf(isNumber),
        negative: negative.and(isNumber),
        nar: isNumber.not(),
      };
    }),
  }));
}

export interface Element extends Neighbour {
  readonly control: Control<Signal>;
  readonly registers: readonly Signal[];
  readonly ended: Signal;
}

/** `neighbours` are in the order of `DIRECTIONS`. */
export function element(command: Command, running: Signal, neighbours: readonly Neighbour[]): Element {
  const [left, up, diagonal] = neighbours;
  return block('element', { ...command, running, left, up, diagonal }, () => {
    const { clear } = command;
    const { word, ended } = sequencer(command, running);
    const control = fieldsIn(CONTROL_FIELDS, word);
    const { issue: valid, precision, product, addend, accumulate, link } = control;
    const registers = range(REGISTERS).map((i) => new Register(`r${i}`, VECTOR_BITS, 0, clear));
    const [a, b, c, picked] = [control.a, control.b, control.c, control.pick].map((i) =>
      select(i, registers),
    );
    const side = new Register('side', 2).next(link.low(2));
    const neighbour = select(side, [left.quire, up.quire, diagonal.quire]);
    const operation = { precision, product, addend, accumulate, link };
    const { result, quire } = vma({ valid, ...operation, a, b, c, neighbour, clear });
    const { scaled, factor } = prescaler(picked, precision);
    for (const [i, source] of control.loads.split(3).entries()) {
      const sent = neighbours.map(({ values }) => values[i]);
      registers[i].next(select(source, [sent[0], ...sent, result, picked, scaled, factor]), source.any());
    }
    const values = registers.map((register, i) => register.keepIf(control.show.bit(i)));
    return { values, quire, control, registers, ended };
  });
}
