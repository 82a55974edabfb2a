import { type Cycle, wordCount, writeCycle } from '../../hdl/c/cycle.js';
import { buildFor } from '../../hdl/goal.js';
import { comment, indent, separated } from '../../hdl/text/lines.js';
import { TARGETS, USUAL_TARGET } from '../../targets/index.js';
import { withHandshake } from '../handshake.js';
import { type Settled, UNWRAPPED } from '../settle.js';

/** One array that the model's function takes. */
export interface Argument {
  readonly port: string;
  readonly width: number;
  readonly isOutput: boolean;
  /** How many values it holds, each starting on a word. */
  readonly count: number;
}

export function argumentsOf({ design: { ports, plan } }: Settled): Argument[] {
  return [
    ...Object.entries(ports.inputs).map(([port, width]) => ({ port, width, isOutput: false, count: 1 })),
    ...Object.entries(ports.outputs).map(([port, width]) => ({
      port,
      width,
      isOutput: true,
      count: plan.results ?? 1,
    })),
  ];
}

export const modelFile = (top: string): string => `${top}_model.c`;

/** The suffix keeps a port's name apart from C's keywords. */
const nameOf = ({ port, isOutput }: Argument): string => `${port}_${isOutput ? 'out' : 'in'}`;

/** The unit's datapath in C, without its pipeline, and the same function as SystemVerilog imports it. */
export function cModelFiles(settled: Settled): Record<string, string> {
  const { unit, design, top } = settled;
  const cycle = writeCycle(
    buildFor({ target: TARGETS[USUAL_TARGET] }, () =>
      withHandshake({ ...settled, wrapping: UNWRAPPED }, false),
    ),
  );
  const isStream = unit.protocol === 'stream';
  const args = argumentsOf(settled);
  // The last word says that the state has had its reset.
  const stateWords = cycle.stateWords + 1;
  const results = design.plan.results ?? 1;
  const about = comment(
    [
      `The results of ${top}, bit for bit.`,
      `Contract: ${design.contract}`,
      'Each argument is an array of 32-bit words, the lowest first: ' +
        `${args.map(({ port, width }) => `${port} has ${width} ${width === 1 ? 'bit' : 'bits'}`).join(', ')}.` +
        (results > 1 ? ` Each output holds ${results} results, which start on words.` : '') +
        (isStream
          ? ` Call it with each item of a set. It writes the outputs with the last one. \`state\` is ${stateWords} words that start as zeros and are kept between calls.`
          : ''),
    ].join('\n\n'),
  );
  const parameters = [
    ...(isStream ? ['uint32_t *state', 'int last'] : []),
    ...args.map((arg) => `${arg.isOutput ? '' : 'const '}uint32_t *${nameOf(arg)}`),
  ];
  const imported = [
    ...(isStream ? [`inout bit [${32 * stateWords - 1}:0] state`, 'input int last'] : []),
    ...args.map((arg) => {
      const bits = arg.count > 1 ? 32 * wordCount(arg.width) * arg.count : arg.width;
      return `${arg.isOutput ? 'output' : 'input'} bit [${bits - 1}:0] ${nameOf(arg)}`;
    }),
  ];
  const source = [
    ...about,
    '',
    '#include <stdint.h>',
    '',
    ...(isStream ? [`#define ${top}_STATE_WORDS ${stateWords}`, ''] : []),
    cycle.source,
    '',
    '#ifdef __cplusplus',
    'extern "C"',
    '#endif',
    `void ${top}_model(`,
    ...indent(indent(separated(parameters, ','))),
    ') {',
    ...indent(body(cycle, args, isStream)),
    '}',
  ];
  const dpi = [
    ...about,
    '',
    ...(isStream ? [`typedef bit [${32 * stateWords - 1}:0] ${top}_state;`] : []),
    `import "DPI-C" function void ${top}_model(`,
    ...indent(separated(imported, ',')),
    ');',
  ];
  return { [modelFile(top)]: `${source.join('\n')}\n`, [`${top}_model.svh`]: `${dpi.join('\n')}\n` };
}

function body(
  { inputs, outputs, stateWords }: Cycle,
  args: readonly Argument[],
  isStream: boolean,
): string[] {
  const input = (port: string): string => `in[${inputs.at[port]}]`;
  const output = (port: string): string => `out[${outputs.at[port]}]`;
  const tick = `cycle(${isStream || stateWords > 0 ? 'state' : '0'}, in, out);`;
  const reset = [`${input('rst')} = 1;`, tick, `${input('rst')} = 0;`];
  const offer = [
    ...args.flatMap((arg) =>
      arg.isOutput ? [] : `copy(in + ${inputs.at[arg.port]}, ${nameOf(arg)}, ${wordCount(arg.width)});`,
    ),
    `${input('in_valid')} = 1;`,
  ];
  const results = args.filter(({ isOutput }) => isOutput);
  const take = (place: (words: number) => string): string[] =>
    results.map((arg) => {
      const words = wordCount(arg.width);
      return `copy(${nameOf(arg)}${place(words)}, out + ${outputs.at[arg.port]}, ${words});`;
    });
  const awaited = `while (!${output('out_valid')}) ${tick}`;
  const [{ count }] = results;
  const collect =
    count === 1
      ? [awaited, ...take(() => '')]
      : [
          `for (int i = 0; i < ${count}; i++) {`,
          ...indent([`if (i > 0) ${tick}`, awaited, ...take((words) => ` + ${words} * i`)]),
          '}',
        ];
  const ports = `uint32_t in[${inputs.words}] = {0}, out[${outputs.words}];`;
  if (!isStream && stateWords === 0) return [ports, ...offer, tick, ...take(() => '')];
  const withdraw = `${input('in_valid')} = 0;`;
  if (!isStream)
    return [`uint32_t state[${stateWords}] = {0};`, ports, ...reset, ...offer, tick, withdraw, ...collect];
  return [
    ports,
    `if (!state[${stateWords}]) {`,
    ...indent([...reset, `state[${stateWords}] = 1;`]),
    '}',
    ...offer,
    `${input('in_last')} = last != 0;`,
    `do ${tick} while (!${output('in_ready')});`,
    'if (!last) return;',
    withdraw,
    ...collect,
  ];
}
