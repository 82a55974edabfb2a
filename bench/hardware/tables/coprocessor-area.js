import { findUnit } from '../../../dist/catalogue.js';
import { elaborate } from '../../../dist/generator/flow/elaborate.js';
import { settle } from '../../../dist/generator/flow/settle.js';
import { verilogOf } from '../../../dist/generator/flow/verilog.js';
import { quickGates, rowsFor } from '../measure.js';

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

/** Synthesizes some of a unit's modules, each by itself. */
async function costOf(unit, modules) {
  const verilog = verilogOf(unit);
  const costs = await rowsFor(modules, (module) => quickGates(`${unit.top}_${module}`, verilog));
  return {
    gates: total(costs.map(({ gates }) => gates)),
    bits: total(costs.map(({ flipFlops }) => flipFlops)),
  };
}

async function rowsOfUnit([name, parts]) {
  const unit = elaborate(settle(findUnit(name), {}));
  const costs = await rowsFor(parts, ([, modules]) => costOf(unit, modules));
  const ours = costs.map(({ gates, bits }) => gates + GATES_PER_BIT * bits);
  const theirs = parts.map((part) => part[2]);
  return parts.map(([part], i) => [
    `\`${name}\``,
    part,
    costs[i].gates,
    costs[i].bits,
    share(ours, i),
    share(theirs, i),
  ]);
}

export const rows = async () => (await rowsFor(UNITS, rowsOfUnit)).flat();
