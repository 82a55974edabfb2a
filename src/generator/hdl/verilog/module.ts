import { ones } from '../operation.js';
import type { Signal } from '../signal.js';
import type { Part } from './partition.js';
import { bitSelect, type Expression, expression, literal, primary, range } from './syntax.js';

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

/** Writes the ports and body of one module. */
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
  private clock = '';

  constructor(
    private readonly part: Part,
    private readonly children: ReadonlyMap<Part, Written>,
    private readonly position: ReadonlyMap<Signal, number>,
  ) {
    this.own = new Set(part.signals);
    for (const child of part.children) {
      const alike = this.siblings.get(child.scope.name) ?? [];
      this.siblings.set(child.scope.name, alike);
      alike.push(child);
    }
  }

  write(clock: string | undefined, inputs: Ports, outputs: Ports): Template {
    this.countUses(outputs);
    const ports: string[] = [];
    const aliases: [string, Signal][] = [];
    if (clock) {
      this.clock = this.hole(clock);
      ports.push(`input  wire ${this.clock}`);
    }
    for (const [name, signal] of inputs)
      ports.push(`input  wire ${range(signal.width)}${this.declare(signal, name)}`);
    for (const [name, signal] of outputs) {
      const isAlias = this.identifiers.has(signal) || signal.constantValue !== undefined;
      const identifier = isAlias ? this.hole(name) : this.declare(signal, name);
      if (isAlias) aliases.push([identifier, signal]);
      else this.outputs.add(signal);
      const kind = !isAlias && this.isProcedural(signal) ? 'reg ' : 'wire';
      ports.push(`output ${kind} ${range(signal.width)}${identifier}`);
    }
    const state = this.part.signals.filter((signal) => signal.holdsState);
    const sections = [
      state.filter((signal) => !this.outputs.has(signal)).map((signal) => this.declareState(signal)),
      [...this.logic(), ...aliases.map(([name, signal]) => `assign ${name} = ${this.text(signal)};`)],
      this.updates(state),
      this.unusedSink(),
    ];
    const body = sections.filter((lines) => lines.length > 0).flatMap((lines) => ['', ...lines]);
    return { lines: [...indent(commaSeparated(ports)), ');', ...indent(body)], wishes: this.wishes };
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

  private declare(signal: Signal, wish = wishFor(signal)): string {
    const identifier = this.hole(wish);
    this.identifiers.set(signal, identifier);
    return identifier;
  }

  private isProcedural(signal: Signal): boolean {
    return this.own.has(signal) && (signal.holdsState || signal.op.kind === 'rom');
  }

  private operand(signal: Signal): Expression {
    if (signal.constantValue !== undefined) return primary(literal(signal.constantValue, signal.width));
    const written = this.inlined.get(signal)?.expression;
    const identifier = this.identifiers.get(signal);
    if (!written && !identifier)
      throw new Error(`${signal} is used in ${this.part.scope.name} before it exists`);
    return written ?? primary(identifier ?? '');
  }

  private text(signal: Signal): string {
    return this.operand(signal).text;
  }

  private declareState(signal: Signal): string {
    const words = signal.op.kind === 'ram' ? ` [0:${signal.op.depth - 1}]` : '';
    return `reg ${range(signal.width)}${this.declare(signal)}${words};`;
  }

  /** Wires and instances in source order. An instance waits until all that it connects is declared. */
  private logic(): string[] {
    const at = (signal: Signal): number => this.position.get(signal) ?? 0;
    const steps: [number, () => string[]][] = this.part.signals
      .filter((signal) => !signal.holdsState)
      .map((signal) => [at(signal), () => this.define(signal)]);
    const firstOutput = (child: Part): number => Math.min(...[...child.outputs].map(at));
    const arrival = new Map(
      this.part.children.flatMap((child) => [...child.outputs].map((s) => [s, firstOutput(child)])),
    );
    for (const child of this.part.children) {
      const first = firstOutput(child);
      const wires = [...child.outputs].filter((signal) => !this.outputs.has(signal));
      const declare = (signal: Signal): string =>
        `wire ${range(signal.width)}${this.declare(signal, this.arrivingName(signal, child))};`;
      steps.push([first, () => wires.map(declare)]);
      const inputs = [...child.inputs].filter((signal) => !this.identifiers.has(signal));
      const ready = Math.max(first, ...inputs.map((signal) => arrival.get(signal) ?? at(signal)));
      steps.push([ready + 0.5, () => this.instance(child)]);
    }
    return steps.sort((a, b) => a[0] - b[0]).flatMap(([, write]) => write());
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

  private define(signal: Signal): string[] {
    if (signal.op.kind === 'rom') return this.table(signal, signal.op.table);
    const [first] = signal.operands;
    // Verilog cannot select bits of a literal, which an instantiated circuit may be given.
    const written =
      signal.op.kind === 'slice' && first.constantValue !== undefined
        ? this.operand(first.slice(signal.op.low + signal.width - 1, signal.op.low))
        : expression(
            signal,
            signal.operands.map((operand) => this.operand(operand)),
          );
    if (this.outputs.has(signal)) return [`assign ${this.text(signal)} = ${written.text};`];
    const size = signal.operands.reduce(
      (total, operand) => total + (this.inlined.get(operand)?.size ?? 0),
      1,
    );
    const isTrivial = size === 1 && (signal.op.kind === 'slice' || signal.op.kind === 'not');
    const isShort = this.uses.get(signal) === 1 && size <= INLINE_SIZE;
    // Within an unsigned expression, a signed product would lose its sign.
    const standsAlone = this.sliced.has(signal) || (signal.op.kind === 'mul' && signal.op.signed);
    if (signal.name === undefined && !standsAlone && (isTrivial || isShort)) {
      this.inlined.set(signal, { expression: written, size });
      return [];
    }
    return [`wire ${range(signal.width)}${this.declare(signal)} = ${written.text};`];
  }

  private table(signal: Signal, entries: readonly bigint[]): string[] {
    const declaration = this.outputs.has(signal)
      ? []
      : [`reg ${range(signal.width)}${this.declare(signal)};`];
    const [address] = signal.operands;
    const row = (label: string, entry: bigint): string =>
      `  ${label}: ${this.text(signal)} = ${literal(entry, signal.width)};`;
    const rows = entries.map((entry, i) => row(literal(BigInt(i), address.width), entry));
    return [...declaration, `always @* case (${this.text(address)})`, ...rows, row('default', 0n), 'endcase'];
  }

  private instance(child: Part): string[] {
    const { name, portNames } = this.children.get(child) as Written;
    const signals = [...child.inputs, ...child.outputs].map((signal) => this.text(signal));
    const wires = child.clocked ? [this.clock, ...signals] : signals;
    const connections = commaSeparated(wires.map((wire, i) => `.${portNames[i]}(${wire})`));
    return [`${name} ${this.hole(`u_${this.label(child)}`)} (`, ...indent(connections), ');'];
  }

  private updates(state: readonly Signal[]): string[] {
    const guarded = (enable: Signal, statement: string): string =>
      enable.constantValue === 1n ? statement : `if (${this.text(enable)}) ${statement}`;
    const statements = state.flatMap((signal) => {
      const { op, operands } = signal;
      const name = this.text(signal);
      if (op.kind === 'register') {
        const [next, enable, reset] = operands;
        const load = guarded(enable, `${name} <= ${this.text(next)};`);
        if (reset.constantValue === 0n) return load;
        return [
          `if (${this.text(reset)}) ${name} <= ${literal(op.resetValue, signal.width)};`,
          `else ${load}`,
        ];
      }
      return Array.from({ length: operands.length / 3 }, (_, port) => {
        const [enable, address, data] = operands.slice(3 * port);
        return guarded(enable, `${name}[${this.text(address)}] <= ${this.text(data)};`);
      });
    });
    return state.length > 0 ? [`always @(posedge ${this.clock}) begin`, ...indent(statements), 'end'] : [];
  }

  /** Linters accept bits that are dropped on purpose when they end in a wire called `unused`. */
  private unusedSink(): string[] {
    const pieces = this.clock && !this.part.clocked ? [this.clock] : [];
    for (const [signal, name] of this.identifiers) {
      const used = this.usedBits.get(signal) ?? 0n;
      if (used === 0n) pieces.push(name);
      else {
        for (const run of used.toString(2).padStart(signal.width, '0').matchAll(/0+/g)) {
          const high = signal.width - 1 - run.index;
          pieces.push(bitSelect(name, high, high - run[0].length + 1));
        }
      }
    }
    return pieces.length > 0 ? [`wire ${this.hole('unused')} = &{1'b0, ${pieces.join(', ')}};`] : [];
  }
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

function commaSeparated(items: readonly string[]): string[] {
  return items.map((item, i) => (i < items.length - 1 ? `${item},` : item));
}
