import type { Circuit } from '../circuit.js';
import type { Signal } from '../signal.js';
import { Namespace } from './identifiers.js';
import { HOLE, ModuleWriter, type Template, type Written, wishFor } from './module.js';
import { type Part, partition } from './partition.js';
import { comment, wrap } from './syntax.js';

export interface VerilogOptions {
  readonly top: string;
  /** The top module's clock port. A circuit with state gets `clk` unless another is named. */
  readonly clock?: string;
  /** Text for the comment that opens the file. */
  readonly header?: string;
}

/** A circuit as one Verilog-2005 file: the top module first, then its submodules, each written once. */
export function writeVerilog(circuit: Circuit, options: VerilogOptions): string {
  const { top } = options;
  const position = new Map(circuit.signals.map((signal, index) => [signal, index]));
  const moduleNames = new Namespace([top, `${top}_tb`]);
  const byStructure = new Map<string, Written>();
  const submodules: string[] = [];

  const writerOf = (part: Part): ModuleWriter =>
    new ModuleWriter(part, new Map(part.children.map((child) => [child, submodule(child)])), position);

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
    const { text, names } = fill(name, template, new Namespace([top]), 0);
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
  const { text } = fill(top, template, new Namespace([top, ...ports]), ports.length);
  const header = options.header ? [comment(options.header).join('\n')] : [];
  return `${[...header, '`default_nettype none', text, ...submodules, '`default_nettype wire'].join('\n\n')}\n`;
}

/** Fills a template's holes. The first `fixed` of them keep the exact name that they wish for. */
function fill(
  module: string,
  template: Template,
  namespace: Namespace,
  fixed: number,
): { text: string; names: string[] } {
  const names = template.wishes.map((wish, index) => (index < fixed ? wish : namespace.claim(wish)));
  const lines = template.lines.flatMap((line) =>
    wrap(
      line.replace(HOLE, (_, index) => names[index]),
      '      ',
    ),
  );
  return { text: [`module ${module} (`, ...lines, 'endmodule'].join('\n'), names };
}
