import type { Circuit } from '../circuit.js';
import type { Dialect, Load, Module, Net, Process, Remark, Statement } from '../text/dialect.js';
import { comment, indent, paragraphs, separated } from '../text/lines.js';
import { type SourceOptions, writeSource } from '../text/writer.js';
import { verilogSpelling } from './identifiers.js';
import { bitSelect, expression, literal, range } from './syntax.js';

/** A circuit as one Verilog-2005 file: the top module first, then its submodules. */
export function writeVerilog(circuit: Circuit, options: SourceOptions): string {
  return writeSource(circuit, options, VERILOG);
}

const VERILOG: Dialect = {
  spelling: verilogSpelling,
  port: (name) => name,
  literal,
  expression,
  // Within an unsigned expression, a signed product would lose its sign.
  standsAlone: ({ op }) => op.kind === 'mul' && op.signed,
  module,
  file(header, top, submodules) {
    const opening = header ? [comment(header).join('\n')] : [];
    return `${[...opening, '`default_nettype none', top, ...submodules, '`default_nettype wire'].join('\n\n')}\n`;
  },
};

const sized = ({ name, width }: Net): string => range(width) + name;

function declaration(net: Net): string {
  return `${net.isProcedural ? 'reg' : 'wire'} ${sized(net)}${net.depth ? ` [0:${net.depth - 1}]` : ''};`;
}

function module({ name, inputs, outputs, state, logic, processes, unused }: Module): string[] {
  const ports = [
    ...inputs.map((net) => `input  wire ${sized(net)}`),
    ...outputs.map((net) => `output ${net.isProcedural ? 'reg ' : 'wire'} ${sized(net)}`),
  ];
  // Linters accept bits that are dropped on purpose when they end in a wire called `unused`.
  const dropped = unused.bits.map(([net, high, low]) =>
    high - low + 1 === net.width ? net.name : bitSelect(net.name, high, low),
  );
  const body = paragraphs([
    state.map(declaration),
    logic.flatMap(statement),
    ...processes.map(process),
    dropped.length > 0 ? [`wire ${unused.sink} = &{1'b0, ${dropped.join(', ')}};`] : [],
  ]);
  return [`module ${name} (`, ...indent(separated(ports, ',')), ');', ...indent(body), 'endmodule'];
}

function statement(item: Statement): string[] {
  switch (item.kind) {
    case 'remark':
      return comment(item.text);
    case 'declare':
      return [declaration(item.net)];
    case 'assign':
      return [`${item.declares ? `wire ${sized(item.net)}` : `assign ${item.net.name}`} = ${item.value};`];
    case 'table': {
      const { net, address, entries } = item;
      const row = (label: string, entry: bigint): string =>
        `  ${label}: ${net.name} = ${literal(entry, net.width)};`;
      return [
        ...(item.declares ? [declaration(net)] : []),
        `always @* case (${address.name})`,
        ...entries.map((entry, i) => row(literal(BigInt(i), address.width), entry)),
        row('default', 0n),
        'endcase',
      ];
    }
    case 'instance': {
      const connections = item.connections.map(([port, value]) => `.${port}(${value})`);
      return [`${item.module} ${item.label} (`, ...indent(separated(connections, ',')), ');'];
    }
  }
}

const cleared = ({ net, resetValue }: Load): string => `${net.name} <= ${literal(resetValue, net.width)};`;

function step(item: Load | Remark): string[] {
  if (item.kind === 'remark') return comment(item.text);
  const { net, address, value, enable, reset } = item;
  const load = `${enable ? `if (${enable.text}) ` : ''}${net.name}${address ? `[${address.name}]` : ''} <= ${value};`;
  return reset ? [`if (${reset.text}) ${cleared(item)}`, `else ${load}`] : [load];
}

function process({ clock, clear, steps }: Process): string[] {
  const loads = indent(steps.flatMap(step));
  if (!clear) return [`always @(posedge ${clock}) begin`, ...loads, 'end'];
  const clears = indent(steps.flatMap((item) => (item.kind === 'load' ? cleared(item) : [])));
  return [
    `always @(posedge ${clock} or negedge ${clear})`,
    ...indent([`if (~${clear}) begin`, ...clears, 'end else begin', ...loads, 'end']),
  ];
}
