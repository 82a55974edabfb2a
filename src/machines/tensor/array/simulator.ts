/** The array, cycle by cycle. It shares no code with the circuit. */

import type { InputError } from '../../../base/errors.js';
import { range } from '../../../base/range.js';
import { joinWord, MODES, splitWord } from '../modes.js';
import { decodeWord, encodeVector, prescale } from '../vector.js';
import { VmaModel } from '../vma/model.js';
import { Link } from '../vma/operation.js';
import { fault } from './check.js';
import type { Banks } from './memory.js';
import {
  BANKS,
  type Descriptor,
  DIRECTIONS,
  elementName,
  FIRST_STORED,
  IDLE,
  type Program,
  REGISTERS,
  Source,
  STREAMS,
  type Step,
  senderTo,
  sourceOf,
  streamName,
  volume,
} from './program.js';

class Stream {
  /** The descriptor that is being walked, until there is none. */
  descriptor: Descriptor | undefined;
  moved = 0;
  /** What the bank gave for `address` at the last edge. */
  head: bigint | undefined;
  private pointer = 0;
  private position = 0;

  constructor(
    readonly index: number,
    readonly descriptors: readonly Descriptor[],
    private readonly rowBanks: Banks,
  ) {
    [this.descriptor] = descriptors;
  }

  get address(): number {
    let [address, rest] = [this.descriptor?.base ?? 0, this.position];
    for (const [count, stride] of this.descriptor?.dimensions ?? []) {
      address += (rest % count) * stride;
      rest = Math.floor(rest / count);
    }
    return address;
  }

  advance(): void {
    this.moved++;
    if (++this.position < volume(this.descriptor?.dimensions ?? [])) return;
    this.position = 0;
    this.descriptor = this.descriptors[++this.pointer];
  }

  fetch(): void {
    if (!this.descriptor) return;
    const { bank, mode, splat } = this.descriptor;
    const { address } = this;
    const word = this.rowBanks[bank][splat ? Math.floor(address / mode.lanes) : address];
    const lane = splat && word !== undefined ? splitWord(word, mode)[address % mode.lanes] : undefined;
    this.head = lane === undefined ? word : joinWord(new Array(mode.lanes).fill(lane), mode);
  }
}

class Element {
  readonly vma = new VmaModel();
  registers = range(REGISTERS).map(() => 0n);
  /** Operations issued so far. */
  operations = 0;
  private pointer = 0;
  private elapsed = 0;
  private passes = 0;

  constructor(
    readonly index: number,
    private readonly steps: readonly Step[],
  ) {}

  get step(): Step | undefined {
    return this.steps.at(this.pointer);
  }

  shown(register: number): bigint {
    return ((this.step?.control.show ?? 0) >> register) & 1 ? this.registers[register] : 0n;
  }

  sequence(): void {
    const { step } = this;
    if (!step || ++this.elapsed < step.count) return;
    const again = this.passes < step.repeats;
    this.elapsed = 0;
    this.pointer += again ? -step.back : 1;
    if (step.repeats > 0) this.passes = again ? this.passes + 1 : 0;
  }
}

export interface Outcome {
  /** The cycles in which `busy` is high. */
  readonly cycles: number;
  /** How many operations each element issued. */
  readonly operations: readonly number[];
}

/** Sees each cycle, from 0, with the step that each element is in. */
export type Observer = (cycle: number, steps: readonly (Step | undefined)[]) => void;

class Simulation {
  private cycle = 0;
  private readonly elements: Element[];
  private readonly streams: Stream[];
  private readonly inputs: Stream[];
  /** The input streams that an element reads in this cycle. */
  private readonly taken = new Set<Stream>();

  constructor(
    private readonly program: Program,
    private readonly banks: Banks,
  ) {
    this.elements = program.sequences.map((steps, index) => new Element(index, steps));
    this.streams = program.streams.map((descriptors, index) => {
      const first = Math.floor(index / STREAMS.length) * BANKS;
      return new Stream(index, descriptors, banks.slice(first, first + BANKS));
    });
    this.inputs = this.streams.filter(({ index }) => index % STREAMS.length < BANKS);
  }

  run(observe?: Observer): Outcome {
    const { elements } = this;
    // The first cycle only fetches each stream's first word, and the last only finds all done.
    observe?.(0, []);
    for (const stream of this.inputs) stream.fetch();
    for (this.cycle = 1; elements.some(({ step }) => step); this.cycle++) {
      observe?.(
        this.cycle,
        elements.map(({ step }) => step),
      );
      this.tick();
    }
    observe?.(this.cycle, []);
    const waiting = this.streams.find((stream) => stream.descriptor && !this.inputs.includes(stream));
    if (waiting) {
      const wanted = waiting.descriptors.reduce((sum, { dimensions }) => sum + volume(dimensions), 0);
      throw fault(
        waiting.descriptor,
        `deadlock in cycle ${this.cycle}: ${streamName(waiting.index)} has had ${waiting.moved} of its ` +
          `${wanted} words, and every element has ended`,
      );
    }
    return { cycles: this.cycle + 1, operations: elements.map(({ operations }) => operations) };
  }

  private tick(): void {
    const { elements } = this;
    const loaded = elements.map((element) => element.registers.map((_, i) => this.nextValue(element, i)));
    const linked = elements.map((element) => this.sender(element, element.vma.link - Link.left).vma.quire);
    for (const stream of this.taken) stream.advance();
    this.taken.clear();
    // A bank reads before it writes.
    for (const stream of this.inputs) stream.fetch();
    for (const element of elements) {
      const { registers, vma, index } = element;
      const control = element.step?.control ?? IDLE;
      if (control.store !== 0) this.store(element, control.store);
      const { precision, product, addend, accumulate, link } = control;
      const [a, b, c] = [registers[control.a], registers[control.b], registers[control.c]];
      vma.tick(
        control.issue ? { precision, product, addend, accumulate, link, a, b, c } : undefined,
        linked[index],
      );
      element.operations += control.issue;
      element.registers = loaded[index];
      element.sequence();
    }
  }

  /** The element itself where there is no such neighbour. */
  private sender(element: Element, direction: number): Element {
    const index =
      direction < 0 ? undefined : senderTo(this.program.geometry, element.index, DIRECTIONS[direction]);
    return index === undefined ? element : this.elements[index];
  }

  private nextValue(element: Element, register: number): bigint {
    const control = element.step?.control ?? IDLE;
    const source = sourceOf(control, register);
    if (source === Source.hold) return element.registers[register];
    if (source === Source.result) return element.vma.result;
    if (source < Source.result) {
      const sender = this.sender(element, source - Source.left);
      return sender === element ? this.take(element, register % BANKS) : sender.shown(register);
    }
    const picked = element.registers[control.pick];
    if (source === Source.copy) return picked;
    return prescale(picked, MODES[control.precision])[source === Source.scaled ? 'scaled' : 'factor'];
  }

  private take(element: Element, bank: number): bigint {
    const stream = this.streams[this.rowOf(element) * STREAMS.length + bank];
    const { descriptor, head } = stream;
    if (!descriptor) throw this.deadlock(element, 'reads', stream);
    if (head === undefined) {
      const { splat, mode } = descriptor;
      const word = splat ? Math.floor(stream.address / mode.lanes) : stream.address;
      throw fault(
        descriptor,
        `in cycle ${this.cycle}, ${streamName(stream.index)} gives word ${word}, which nothing has written yet`,
      );
    }
    this.taken.add(stream);
    return decodeWord(head, descriptor.mode);
  }

  private store(element: Element, ports: number): void {
    const row = this.rowOf(element);
    let written: number | undefined;
    for (const port of [0, 1].filter((each) => (ports >> each) & 1)) {
      const stream = this.streams[row * STREAMS.length + BANKS + port];
      if (!stream.descriptor) throw this.deadlock(element, 'stores to', stream);
      const { bank, mode } = stream.descriptor;
      if (bank === written)
        throw fault(
          element.step,
          `in cycle ${this.cycle}, both output streams of row ${row} write bank ${bank}`,
        );
      written = bank;
      this.banks[row * BANKS + bank][stream.address] = encodeVector(
        element.registers[FIRST_STORED + port],
        mode,
      );
      stream.advance();
    }
  }

  private rowOf({ index }: Element): number {
    return Math.floor(index / this.program.geometry.columns);
  }

  private deadlock({ index, step }: Element, verb: string, stream: Stream): InputError {
    return fault(
      step,
      `deadlock in cycle ${this.cycle}: ${elementName(this.program.geometry, index)} ${verb} ` +
        `${streamName(stream.index)}, whose descriptors ended after ${stream.moved} words`,
    );
  }
}

/** Runs a program that `checkProgram` accepts, and leaves its results in the banks. */
export function simulate(program: Program, banks: Banks, observe?: Observer): Outcome {
  return new Simulation(program, banks).run(observe);
}
