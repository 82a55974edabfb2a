import { ones } from '../operation.js';
import { compute, type Signal } from '../signal.js';
import {
  type Dialect,
  type Expression,
  type Load,
  type Module,
  type Net,
  type Process,
  primary,
  type Remark,
  type Statement,
} from './dialect.js';
import type { Part } from './partition.js';

/** A module that has been written, as its parent needs to know it. */
export interface Written {
  readonly name: string;
  /** In the order of the part's inputs, then its outputs. */
  readonly portNames: readonly string[];
}

/**
 * A module's lines with a numbered hole for each identifier, so that two instances can be recognised
 * as one module whatever their signals are called.
 */
export interface Template {
  readonly lines: readonly string[];
  /** The name that each hole would like. The first holes are the clock, if any, and the ports. */
  readonly wishes: readonly string[];
}

export const OWN_NAME = '§module§';
export const HOLE = /§(\d+)§/g;

/** An unnamed value is written where it is used, if it is used once and nests no deeper than this. */
const INLINE_SIZE = 8;

const STAND_IN_NAMES: Readonly<Record<string, string>> = {
  add: 'sum',
  sub: 'difference',
  mul: 'product',
  mux: 'choice',
  concat: 'joined',
  slice: 'field',
  rom: 'entry',
  read: 'word',
};

type Ports = readonly (readonly [name: string, signal: Signal])[];

export function wishFor(signal: Signal): string {
  return signal.name ?? STAND_IN_NAMES[signal.op.kind] ?? (signal.width === 1 ? 'flag' : 'term');
}

/** An instantiated circuit may be given literals, which have neither bits to select nor a type. */
const isFixed = ({ operands }: Signal): boolean =>
  operands.every(({ constantValue }) => constantValue !== undefined);

/** The pipeline stages that a signal or a submodule lies in, in order. */
function stagesOf(source: Signal | Part): number[] {
  if (!('children' in source)) return source.stage === undefined ? [] : [source.stage];
  return [...new Set([...source.signals, ...source.children].flatMap(stagesOf))].sort((a, b) => a - b);
}

/** Decides the ports and body of one module, and has a dialect write them. */
export class ModuleWriter {
  private readonly wishes: string[] = [];
  private readonly identifiers = new Map<Signal, string>();
  private readonly inlined = new Map<Signal, { readonly expression: Expression; readonly size: number }>();
  private readonly uses = new Map<Signal, number>();
  private readonly usedBits = new Map<Signal, bigint>();
  private readonly sliced = new Set<Signal>();
  private readonly outputs = new Set<Signal>();
  private readonly own: ReadonlySet<Signal>;
  private readonly siblings = new Map<string, Part[]>();
  private readonly hasStages: boolean;
  private clock = '';

  constructor(
    private readonly part: Part,
    private readonly children: ReadonlyMap<Part, Written>,
    private readonly position: ReadonlyMap<Signal, number>,
    private readonly dialect: Dialect,
  ) {
    this.own = new Set(part.signals);
    this.hasStages = stagesOf(part).length > 1;
    for (const child of part.children) {
      const alike = this.siblings.get(child.scope.name) ?? [];
      this.siblings.set(child.scope.name, alike);
      alike.push(child);
    }
  }

  write(clock: string | undefined, inputPorts: Ports, outputPorts: Ports): Template {
    this.countUses(outputPorts);
    if (clock) this.clock = this.hole(clock);
    const inputs = [
      ...(clock ? [{ name: this.clock, width: 1 }] : []),
      ...inputPorts.map(([name, signal]) => this.declare(signal, name)),
    ];
    const aliases: [Net, Signal][] = [];
    const outputs = outputPorts.map(([name, signal]) => {
      if (!this.identifiers.has(signal) && signal.constantValue === undefined) {
        this.outputs.add(signal);
        return this.declare(signal, name);
      }
      const net = { name: this.hole(name), width: signal.width };
      aliases.push([net, signal]);
      return net;
    });
    const held = this.part.signals.filter((signal) => signal.holdsState);
    const state = held.filter((signal) => !this.outputs.has(signal)).map((signal) => this.declare(signal));
    const logic = this.logic();
    for (const [net, signal] of aliases)
      logic.push({ kind: 'assign', net, declares: false, value: this.text(signal) });
    const module = { name: OWN_NAME, inputs, outputs, state, logic, processes: this.processes(held) };
    return { lines: this.dialect.module({ ...module, unused: this.unused() }), wishes: this.wishes };
  }

  private countUses(outputs: Ports): void {
    const use = (signal: Signal, bits = ones(signal.width)): void => {
      this.uses.set(signal, (this.uses.get(signal) ?? 0) + 1);
      this.usedBits.set(signal, (this.usedBits.get(signal) ?? 0n) | bits);
    };
    for (const { op, width, operands } of this.part.signals) {
      if (op.kind === 'slice') this.sliced.add(operands[0]);
      for (const operand of operands)
        use(operand, op.kind === 'slice' ? ones(width) << BigInt(op.low) : undefined);
    }
    for (const child of this.part.children) for (const signal of child.inputs) use(signal);
    for (const [, signal] of outputs) use(signal);
  }

  private hole(wish: string): string {
    return `§${this.wishes.push(wish) - 1}§`;
  }

  private declare(signal: Signal, wish = wishFor(signal)): Net {
    this.identifiers.set(signal, this.hole(wish));
    return this.net(signal);
  }

  private net(signal: Signal): Net {
    const { op, width } = signal;
    const isProcedural =
      this.own.has(signal) && (signal.holdsState || (op.kind === 'rom' && !isFixed(signal)));
    return { name: this.text(signal), width, isProcedural, depth: op.kind === 'ram' ? op.depth : undefined };
  }

  private operand(signal: Signal): Expression {
    if (signal.constantValue !== undefined)
      return primary(this.dialect.literal(signal.constantValue, signal.width));
    const written = this.inlined.get(signal)?.expression;
    const identifier = this.identifiers.get(signal);
    if (!written && !identifier)
      throw new Error(`${signal} is used in ${this.part.scope.name} before it exists`);
    return written ?? primary(identifier ?? '');
  }

  private text(signal: Signal): string {
    return this.operand(signal).text;
  }

  /** Puts a remark wherever the pipeline stage changes. */
  private inStages<T>(groups: readonly (readonly [Signal | Part, readonly T[]])[]): (T | Remark)[] {
    let current = '';
    return groups.flatMap(([source, items]): readonly (T | Remark)[] => {
      const stages = stagesOf(source);
      const text = stages.length > 1 ? `Stages ${stages[0]} to ${stages.at(-1)}` : `Stage ${stages[0]}`;
      if (!this.hasStages || stages.length === 0 || text === current || items.length === 0) return items;
      current = text;
      return [{ kind: 'remark', text }, ...items];
    });
  }

  /** Wires and instances by stage and in source order. An instance waits until all that it connects is declared. */
  private logic(): Statement[] {
    const at = (signal: Signal): number => this.position.get(signal) ?? 0;
    const steps: [number, Signal | Part, () => Statement[]][] = this.part.signals
      .filter((signal) => !signal.holdsState)
      .map((signal) => [at(signal), signal, () => this.define(signal)]);
    const firstOutput = (child: Part): number => Math.min(...[...child.outputs].map(at));
    const arrival = new Map(
      this.part.children.flatMap((child) => {
        const first = firstOutput(child);
        return [...child.outputs].map((signal) => [signal, first]);
      }),
    );
    for (const child of this.part.children) {
      const first = firstOutput(child);
      const wires = [...child.outputs].filter((signal) => !this.outputs.has(signal));
      const declare = (signal: Signal): Statement => ({
        kind: 'declare',
        net: this.declare(signal, this.arrivingName(signal, child)),
      });
      steps.push([first, child, () => wires.map(declare)]);
      const inputs = [...child.inputs].filter((signal) => !this.identifiers.has(signal));
      const ready = Math.max(first, ...inputs.map((signal) => arrival.get(signal) ?? at(signal)));
      steps.push([ready + 0.5, child, () => [this.instance(child)]]);
    }
    return this.inStages(steps.sort((a, b) => a[0] - b[0]).map(([, source, write]) => [source, write()]));
  }

  /** What this module calls a submodule's output: its own word for it, or the instance's and the port's. */
  private arrivingName(signal: Signal, child: Part): string {
    const port = signal.aliases?.get(child.scope.origin) ?? wishFor(signal);
    return signal.aliases?.get(this.part.scope.origin) ?? `${this.label(child)}_${port}`;
  }

  /** Instances of one block are numbered. */
  private label(child: Part): string {
    const alike = this.siblings.get(child.scope.name) ?? [];
    return alike.length > 1 ? `${child.scope.name}${alike.indexOf(child)}` : child.scope.name;
  }

  private define(signal: Signal): Statement[] {
    const { op, width, operands } = signal;
    const declares = !this.outputs.has(signal);
    const net = (): Net => (declares ? this.declare(signal) : this.net(signal));
    if (op.kind === 'rom' && !isFixed(signal))
      return [{ kind: 'table', net: net(), declares, address: this.net(operands[0]), entries: op.table }];
    const written = isFixed(signal)
      ? this.operand(compute(op, width, operands))
      : this.dialect.expression(
          signal,
          operands.map((operand) => this.operand(operand)),
        );
    const size = operands.reduce((total, operand) => total + (this.inlined.get(operand)?.size ?? 0), 1);
    const isTrivial = size === 1 && (op.kind === 'slice' || op.kind === 'not');
    const isShort = this.uses.get(signal) === 1 && size <= INLINE_SIZE;
    const standsAlone = this.sliced.has(signal) || this.dialect.standsAlone(signal);
    if (declares && signal.name === undefined && !standsAlone && (isTrivial || isShort)) {
      this.inlined.set(signal, { expression: written, size });
      return [];
    }
    return [{ kind: 'assign', net: net(), declares, value: written.text }];
  }

  private instance(child: Part): Statement {
    const { name, portNames } = this.children.get(child) as Written;
    const signals = [...child.inputs, ...child.outputs].map((signal) => this.text(signal));
    const wires = child.clocked ? [this.clock, ...signals] : signals;
    const connections = wires.map((wire, i) => [portNames[i], wire] as const);
    return { kind: 'instance', module: name, label: this.hole(`u_${this.label(child)}`), connections };
  }

  /** Registers with an asynchronous reset need a process of their own. */
  private processes(state: readonly Signal[]): Process[] {
    const byClear = new Map<string | undefined, [Signal, Load[]][]>();
    for (const signal of state.toSorted((a, b) => (a.stage ?? -1) - (b.stage ?? -1))) {
      const { op, operands } = signal;
      const clear = op.kind === 'register' && op.isAsync ? this.text(operands[2].operands[0]) : undefined;
      const group = byClear.get(clear) ?? [];
      byClear.set(clear, group);
      group.push([signal, this.loads(signal)]);
    }
    return [...byClear].map(([clear, group]) => ({ clock: this.clock, clear, steps: this.inStages(group) }));
  }

  private loads(signal: Signal): Load[] {
    const { op, operands } = signal;
    const load = (value: Signal, enable: Signal): Load => ({
      kind: 'load',
      net: this.net(signal),
      value: this.text(value),
      enable: enable.constantValue === 1n ? undefined : this.operand(enable),
      resetValue: op.kind === 'register' ? op.resetValue : 0n,
    });
    if (op.kind === 'register') {
      const [next, enable, reset] = operands;
      const isSynchronous = reset.constantValue !== 0n && !op.isAsync;
      return [{ ...load(next, enable), reset: isSynchronous ? this.operand(reset) : undefined }];
    }
    return Array.from({ length: operands.length / 3 }, (_, port) => {
      const [enable, address, data] = operands.slice(3 * port);
      return { ...load(data, enable), address: this.net(address) };
    });
  }

  private unused(): Module['unused'] {
    const bits: [Net, number, number][] = [];
    if (this.clock && !this.part.clocked) bits.push([{ name: this.clock, width: 1 }, 0, 0]);
    for (const signal of this.identifiers.keys()) {
      const used = this.usedBits.get(signal) ?? 0n;
      for (const run of used.toString(2).padStart(signal.width, '0').matchAll(/0+/g)) {
        const high = signal.width - 1 - run.index;
        bits.push([this.net(signal), high, high - run[0].length + 1]);
      }
    }
    return { sink: this.hole('unused'), bits };
  }
}
