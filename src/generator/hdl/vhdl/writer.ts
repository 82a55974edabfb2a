import type { Circuit } from '../circuit.js';
import type { Load, Module, Net, Process, Remark, Statement } from '../text/dialect.js';
import { comment, indent, paragraphs, separated } from '../text/lines.js';
import { type SourceOptions, writeSource } from '../text/writer.js';
import { vhdlPort, vhdlSpelling } from './identifiers.js';
import { expression, inRange, isSet, literal, typeOf, wordOf } from './syntax.js';

/** A circuit as one VHDL-2008 file, in the order that it compiles in: the top entity last. */
export function writeVhdl(circuit: Circuit, options: SourceOptions): string {
  const support = circuit.signals.some(({ op }) => op.kind === 'mul') ? `${options.top}_support` : undefined;
  const context = [
    ...LIBRARY,
    'use ieee.numeric_std_unsigned.all;',
    ...(support ? [`use work.${support}.all;`] : []),
  ];
  return writeSource(circuit, options, {
    spelling: vhdlSpelling,
    port: vhdlPort,
    literal,
    expression,
    // A condition is allowed only in an assignment.
    standsAlone: ({ op }) => op.kind === 'mux' || op.kind === 'read',
    module: (module) => [...context, '', ...entity(module)],
    file(header, top, submodules) {
      const opening = [
        ...(header ? [comment(header, '--').join('\n')] : []),
        ...(support ? [products(support)] : []),
      ];
      return `${[...opening, ...submodules, top].join('\n\n')}\n`;
    },
  });
}

const LIBRARY = ['library ieee;', 'use ieee.std_logic_1164.all;'];

function products(name: string): string {
  const heading = (call: string): string =>
    `  function ${call}(a, b : std_logic_vector; width : positive) return std_logic_vector`;
  const body = (call: string, type: string): string => `${heading(call)} is
    constant whole : ${type} := resize(${type}(a) * ${type}(b), maximum(width, a'length + b'length));
  begin
    return std_logic_vector(whole(width - 1 downto 0));
  end function;`;
  return `${LIBRARY.join('\n')}
use ieee.numeric_std.all;

-- The low bits of a product.
package ${name} is
${heading('times')};
${heading('times_signed')};
end package;

package body ${name} is
${body('times', 'unsigned')}

${body('times_signed', 'signed')}
end package body;`;
}

function declaration({ name, width, depth }: Net): string[] {
  if (!depth) return [`signal ${name} : ${typeOf(width)};`];
  return [
    `type ${name}_words is array (0 to ${depth - 1}) of ${typeOf(width)};`,
    `signal ${name} : ${name}_words;`,
  ];
}

function entity({ name, inputs, outputs, state, logic, processes }: Module): string[] {
  const ports = [
    ...inputs.map((net) => `${net.name} : in ${typeOf(net.width)}`),
    ...outputs.map((net) => `${net.name} : out ${typeOf(net.width)}`),
  ];
  const wires = logic.flatMap((item) =>
    item.kind === 'declare' || ('declares' in item && item.declares) ? item.net : [],
  );
  return [
    `entity ${name} is`,
    ...indent(['port (', ...indent(separated(ports, ';')), ');']),
    'end entity;',
    '',
    `architecture rtl of ${name} is`,
    ...indent([...state, ...wires].flatMap(declaration)),
    'begin',
    ...indent(paragraphs([logic.flatMap(statement), ...processes.map(process)]).slice(1)),
    'end architecture;',
  ];
}

function statement(item: Statement): string[] {
  switch (item.kind) {
    case 'remark':
      return comment(item.text, '--');
    case 'declare':
      return [];
    case 'assign':
      return [`${item.net.name} <= ${item.value};`];
    case 'table': {
      const { net, address, entries } = item;
      const rows = entries.map(
        (entry, i) => `${literal(entry, net.width)} when ${literal(BigInt(i), address.width)},`,
      );
      return [
        `with ${address.name} select ${net.name} <=`,
        ...indent([...rows, `${literal(0n, net.width)} when others;`]),
      ];
    }
    case 'instance': {
      const connections = item.connections.map(([port, value]) => `${port} => ${value}`);
      return [
        `${item.label} : entity work.${item.module} port map (`,
        ...indent(separated(connections, ',')),
        ');',
      ];
    }
  }
}

const cleared = ({ net, resetValue }: Load): string => `${net.name} <= ${literal(resetValue, net.width)};`;

function step(item: Load | Remark): string[] {
  if (item.kind === 'remark') return comment(item.text, '--');
  const { net, address, value, enable, reset } = item;
  const load = `${address ? wordOf(net.name, address.name, address.width) : net.name} <= ${value};`;
  const conditions = [
    enable && isSet(enable),
    address && inRange(address.name, address.width, net.depth ?? 0),
  ];
  const condition = conditions.filter(Boolean).join(' and ');
  if (reset)
    return [
      `if ${isSet(reset)} then ${cleared(item)}`,
      `${condition ? `elsif ${condition} then` : 'else'} ${load}`,
      'end if;',
    ];
  return [condition ? `if ${condition} then ${load} end if;` : load];
}

function process({ clock, clear, steps }: Process): string[] {
  const clears = steps.flatMap((item) => (item.kind === 'load' ? cleared(item) : []));
  const opening = clear
    ? [`if ${clear} = '0' then`, ...indent(clears), `elsif rising_edge(${clock}) then`]
    : [`if rising_edge(${clock}) then`];
  return [
    `process (${clear ? `${clock}, ${clear}` : clock}) begin`,
    ...indent([...opening, ...indent(steps.flatMap(step)), 'end if;']),
    'end process;',
  ];
}
