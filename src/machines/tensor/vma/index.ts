import { constant, RESET, type Signals } from '../../../generator/hdl/index.js';
import { programmableUnit } from '../../../generator/kit/definition/define.js';
import { NEVES } from '../credit.js';
import { LINK_BITS, MODES, type Mode, VECTOR_BITS } from '../modes.js';
import { vma } from './circuit.js';
import { driveVma } from './drive.js';
import { LATENCY, OPERATION_FIELDS } from './operation.js';

interface Params {
  /** Set where the unit has one precision only. */
  readonly fixed?: Mode;
}

function build({ fixed }: Params, inputs: Signals): Signals {
  const { in_valid: valid, quire_in: neighbour, product, addend, accumulate, link, a, b, c } = inputs;
  const precision = fixed ? constant(fixed.code, 2) : inputs.precision;
  const operation = { precision, product, addend, accumulate, link };
  const { result, hasResult, quire } = vma({ valid, ...operation, a, b, c, neighbour, clear: RESET });
  return { out_valid: hasResult, result, quire };
}

export const positVma = programmableUnit<Params>({
  name: 'posit-vma',
  summary: 'Posit multiply-accumulate on one, two, four or eight lanes, chosen at run time',
  architectures: [
    {
      name: 'vector',
      summary:
        'One grid of 8-bit Booth multipliers and one 2,048-bit quire, whose carries break at lane edges',
      credit: NEVES,
      plan: (params) => ({ latency: LATENCY, interval: 1, build: (inputs) => build(params, inputs) }),
    },
  ],
  configure(options) {
    const chosen = options.choice('precision', {
      help: 'the bits of a lane, or dynamic for the input `precision`',
      default: 'dynamic',
      choices: ['dynamic', ...MODES.map(({ width }) => String(width))],
    });
    return { fixed: MODES.find(({ width }) => String(width) === chosen) };
  },
  contract: ({ fixed }) =>
    `In each lane of ${fixed?.format.name ?? 'posit8es0, posit16es1, posit32es2 or posit64es3'}, the quire takes ` +
    'the sum of any of ±a×b, ±c, itself, and another lane or quire: exactly for posit operands, and wrapping ' +
    'beyond its capacity. Operands and result are decoded vectors; the result is the quire, rounded to odd.',
  ports({ fixed }) {
    const { precision, ...controls } = OPERATION_FIELDS;
    const operands = { a: VECTOR_BITS, b: VECTOR_BITS, c: VECTOR_BITS, quire_in: LINK_BITS };
    return {
      inputs: { in_valid: 1, ...(!fixed && { precision }), ...controls, ...operands },
      outputs: { out_valid: 1, result: VECTOR_BITS, quire: LINK_BITS },
    };
  },
  small: {},
  sweep: MODES.map(({ width }) => ({ precision: width })),
  drive: ({ fixed }, bench, random, cases) => driveVma(fixed, bench, random, cases),
});
