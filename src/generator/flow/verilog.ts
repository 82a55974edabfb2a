import { basename } from 'node:path';
import { bitSelect } from '../hdl/verilog/syntax.js';
import { toArguments } from '../kit/definition/options.js';
import type { Widths } from '../kit/definition/unit.js';
import { axiFields } from './axi.js';
import { type Elaborated, portShares } from './elaborate.js';
import { LANGUAGES } from './languages.js';
import type { Port } from './manifest.js';

/** Arguments as one line that a shell reads back unchanged. */
export function shellLine(words: readonly string[]): string {
  return words
    .map((word) => (/^[\w.,:=+/@-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`))
    .join(' ');
}

export function sourceOf(unit: Elaborated, language = unit.delivery.language): string {
  return LANGUAGES[language].source(unit.circuit, { top: unit.top, clock: unit.clock, header: header(unit) });
}

export const verilogOf = (unit: Elaborated): string => sourceOf(unit, 'verilog');

export function portsOf({ circuit, clock }: Pick<Elaborated, 'circuit' | 'clock'>): Port[] {
  return [
    ...(clock ? [{ name: clock, direction: 'in', width: 1 } as const] : []),
    ...Object.entries(circuit.inputs).map(([name, { width }]): Port => ({ name, direction: 'in', width })),
    ...Object.entries(circuit.outputs).map(([name, { width }]): Port => ({ name, direction: 'out', width })),
  ];
}

export function pauseInWords(pause: number | null, gapless?: number): string {
  if (pause === 0) return 'no dead cycles';
  const dead =
    pause === null
      ? 'dead cycles that depend on the data'
      : `up to ${pause} dead ${pause === 1 ? 'cycle' : 'cycles'}`;
  return gapless
    ? `no dead cycles after a set of ${gapless} items or more, and ${dead} after a shorter one`
    : dead;
}

function header(elaborated: Elaborated): string {
  const { unit, design, params, top } = elaborated;
  const files = elaborated.parameters.filter(({ type }) => type === 'file').map((option) => option.name);
  const options = Object.fromEntries(Object.entries(params).filter(([option]) => !files.includes(option)));
  const kept = files
    .filter((option) => option in params)
    .map((option) => `\nunit.json holds the text of --${option}.`);
  const { name, summary, credit } = design.architecture;
  return [
    `${top}: ${unit.summary}`,
    `Contract: ${design.contract}`,
    `Architecture: ${name} (${summary})${credit ? `\nAfter ${credit}` : ''}`,
    `Timing: ${timing(elaborated).join(' ')}`,
    `Made by: ${shellLine(['accumulus', 'gen', unit.module ? `./${basename(unit.module)}` : unit.name, ...toArguments(options)])}${kept.join('')}`,
  ].join('\n\n');
}

function resetInWords({ wrapping, delivery }: Elaborated): string {
  if (delivery.isResetAsync) return `${wrapping.axi ? 'aresetn' : 'rst_n'} is asynchronous and active low.`;
  return wrapping.axi ? 'aresetn is synchronous and active low.' : 'rst is synchronous and active high.';
}

function timing(elaborated: Elaborated): string[] {
  const { unit, design, wrapping, clock, latency, interval } = elaborated;
  const shares = portShares(elaborated);
  const percent = (share: number): string => `${Math.round(100 * share)}%`;
  const atPorts = shares
    ? [
        `At ${wrapping.mhz} MHz, the paths from the inputs take ${percent(shares.inputs)} of a cycle, and ` +
          `those to the outputs ${percent(shares.outputs)}.`,
      ]
    : [];
  if (!clock) return ['combinational.', ...atPorts];
  const cycles = (count: number | null): string => (count === null ? 'depends on the data' : `is ${count}`);
  const layout = (side: string, ports: Widths): string => {
    const fields = axiFields(ports, wrapping.tag !== undefined).map(
      ({ name, bus, low, width }) => `${bitSelect(`${side}_${bus}`, low + width - 1, low)} is ${name}`,
    );
    return `${fields.join(', ')}.`;
  };
  const from = unit.protocol === 'stream' ? ", from a set's last item," : '';
  return [
    `the latency${from} ${cycles(latency)} and the interval ${cycles(interval)}.`,
    ...(elaborated.pause === undefined
      ? []
      : [`Between two sets: ${pauseInWords(elaborated.pause, wrapping.gapless)}.`]),
    resetInWords(elaborated),
    ...atPorts,
    ...Object.entries(wrapping.late).map(
      ([port, by]) => `${port} comes ${by} edges after the other operands.`,
    ),
    ...Object.entries(wrapping.early).map(([port, by]) => `${port} leaves ${by} edges before out_valid.`),
    ...(wrapping.stall ? ['An edge with stall high takes nothing and changes no output.'] : []),
    ...(wrapping.axi ? [layout('s_axis', design.ports.inputs), layout('m_axis', design.ports.outputs)] : []),
  ];
}
