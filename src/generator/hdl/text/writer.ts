import type { Circuit } from '../circuit.js';
import type { Signal } from '../signal.js';
import type { Dialect } from './dialect.js';
import { wrap } from './lines.js';
import { HOLE, ModuleWriter, OWN_NAME, type Template, type Written, wishFor } from './module.js';
import { Namespace } from './namespace.js';
import { type Part, partition } from './partition.js';

export interface SourceOptions {
  readonly top: string;
  /** The top module's clock port. A circuit with state gets `clk` unless another is named. */
  readonly clock?: string;
  /** Text for the comment that opens the file. */
  readonly header?: string;
}

/** A circuit as one file, in which equal submodules are written once. */
export function writeSource(circuit: Circuit, options: SourceOptions, dialect: Dialect): string {
  const { top } = options;
  const position = new Map(byStage(circuit).map((signal, index) => [signal, index]));
  const moduleNames = new Namespace(dialect.spelling, [top, `${top}_tb`, `${top}_support`]);
  const byStructure = new Map<string, Written>();
  const submodules: string[] = [];

  const writerOf = (part: Part): ModuleWriter =>
    new ModuleWriter(
      part,
      new Map(part.children.map((child) => [child, submodule(child)])),
      position,
      dialect,
    );

  const submodule = (part: Part): Written => {
    const wished = new Set<string>();
    // Delayed copies of one signal share its alias, and differ in their own names.
    const port = (signal: Signal): [string, Signal] => {
      const alias = signal.aliases?.get(part.scope.origin);
      const wish = alias && !wished.has(alias) ? alias : wishFor(signal);
      wished.add(wish);
      return [wish, signal];
    };
    const [inputs, outputs] = [[...part.inputs].map(port), [...part.outputs].map(port)];
    const template = writerOf(part).write(part.clocked ? 'clk' : undefined, inputs, outputs);
    const structure = [part.scope.name, ...template.lines].join('\n');
    const known = byStructure.get(structure);
    if (known) return known;
    const name = moduleNames.claim(`${top}_${part.scope.name}`);
    const { text, names } = fill(name, template, new Namespace(dialect.spelling, [top]), []);
    const written = { name, portNames: names };
    byStructure.set(structure, written);
    submodules.push(text);
    return written;
  };

  const root = partition(circuit);
  const clock = options.clock ?? (root.clocked ? 'clk' : undefined);
  const [inputs, outputs] = [Object.entries(circuit.inputs), Object.entries(circuit.outputs)];
  const template = writerOf(root).write(clock, inputs, outputs);
  const ports = template.wishes.slice(0, (clock ? 1 : 0) + inputs.length + outputs.length);
  const { text } = fill(
    top,
    template,
    new Namespace(dialect.spelling, [top, ...ports]),
    ports.map(dialect.port),
  );
  return dialect.file(options.header, text, submodules);
}

/** The signals stage by stage, each still after its operands. */
function byStage({ signals }: Circuit): Signal[] {
  const stages = new Map<Signal, number>();
  const stageOf = (signal: Signal): number => stages.get(signal) ?? 0;
  for (const signal of signals) {
    const before = signal.holdsState ? [] : signal.operands;
    stages.set(
      signal,
      before.reduce((latest, operand) => Math.max(latest, stageOf(operand)), signal.stage ?? 0),
    );
  }
  return signals.toSorted((a, b) => stageOf(a) - stageOf(b));
}

/** Fills a template's holes. The first of them get the `fixed` names. */
function fill(
  module: string,
  template: Template,
  namespace: Namespace,
  fixed: readonly string[],
): { text: string; names: string[] } {
  const names = template.wishes.map((wish, index) => fixed[index] ?? namespace.claim(wish));
  const lines = template.lines.flatMap((line) =>
    wrap(
      line.replace(OWN_NAME, module).replace(HOLE, (_, index) => names[index]),
      '      ',
    ),
  );
  return { text: lines.join('\n'), names };
}
