import { elaborate } from '../../../dist/flow/elaborate.js';
import { settle } from '../../../dist/flow/settle.js';
import { TOP } from '../../../dist/hdl/scope.js';

export const title = 'Where the area of the coprocessors goes';
export const header = ['Unit', 'Part', 'Gates', 'Stored bits', 'Share', "The paper's share"];

/** A flip-flop, in two-input gates. */
const GATES_PER_BIT = 4;

/** The parts whose area the papers give, each with our modules. Shares are of these parts alone. */
const UNITS = [
  [
    'vp-fpu',
    [
      ['Load and store', ['load', 'store'], 16489],
      ['Adder', ['adder'], 9822],
      ['Multiplier', ['multiplier'], 8271],
      ['Comparator', ['comparator'], 3308],
    ],
  ],
  [
    'unum-coprocessor',
    [
      ['Multiplier', ['multiplier'], 143.4],
      ['Register file', ['register_file'], 130.8],
      ['Load and store', ['load', 'store'], 81.35],
      ['Adder', ['adder'], 66.77],
      ['Comparator', ['comparator'], 30.73],
    ],
  ],
];

const total = (numbers) => numbers.reduce((a, b) => a + b, 0);
const share = (numbers, i) => `${Math.round((100 * numbers[i]) / total(numbers))}%`;

/** Two-input gates and multiplexers, with a full adder as five. */
function gatesOf({ op, width, operands }) {
  const [first, second] = operands;
  const isHalfKnown = second?.constantValue !== undefined;
  if (['and', 'or', 'xor'].includes(op.kind)) return isHalfKnown ? 0 : width;
  if (['add', 'sub', 'lt'].includes(op.kind)) return first.width * (isHalfKnown ? 2 : 5);
  if (['any', 'all', 'eq'].includes(op.kind)) return first.width * (second && !isHalfKnown ? 2 : 1);
  if (op.kind === 'mul') return 6 * first.width * second.width;
  if (op.kind === 'read') return width * (first.op.depth - 1);
  return op.kind === 'mux' ? width : 0;
}

const bitsOf = ({ op, width, holdsState }) => (holdsState ? width * (op.depth ?? 1) : 0);

export function rows() {
  return UNITS.flatMap(([name, parts]) => {
    const { signals } = elaborate(settle(name, {})).circuit;
    const costs = parts.map(([, modules]) => {
      const inside = signals.filter(({ scope }) => modules.includes(scope.pathBelow(TOP).at(-1)?.name));
      return { gates: total(inside.map(gatesOf)), bits: total(inside.map(bitsOf)) };
    });
    const [ours, theirs] = [
      costs.map(({ gates, bits }) => gates + GATES_PER_BIT * bits),
      parts.map((part) => part[2]),
    ];
    return parts.map(([part], i) => [
      `\`${name}\``,
      part,
      costs[i].gates,
      costs[i].bits,
      share(ours, i),
      share(theirs, i),
    ]);
  });
}
