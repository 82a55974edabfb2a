import { clocked, cost, rowsFor } from '../measure.js';
import { arrayParts, coprocessorParts } from '../modules.js';
import { MATVEC_ORDER, matvec, SOLVER_BYTES, solver } from '../programs.js';

const total = (numbers) => numbers.reduce((a, b) => a + b);

/** `areas` are the paper's, by part. */
function shares(paper, unit, areas) {
  const named = (part) => part.toLowerCase();
  const whole = total(Object.values(areas));
  return {
    paper,
    comparison: `The parts of \`${unit}\`, as shares of their area`,
    figures: Object.fromEntries(Object.entries(areas).map(([part, area]) => [named(part), area / whole])),
    measure: async () =>
      Object.fromEntries((await coprocessorParts(unit)).map(({ part, share }) => [named(part), share])),
  };
}

/** The unit that `hls --gen` names for the report's benchmark, against the loop as it was written. */
function windowed(kind, figures) {
  return {
    paper: 'Uguen',
    comparison: `\`window-${kind}\` to \`float-${kind}\`, each at its fastest clock`,
    figures,
    async measure() {
      const window = await clocked(`window-${kind}`, {
        msb: 17,
        lsb: -50,
        'input-msb': 1,
        round: 'rtz',
        mhz: 'max',
      });
      const plain = await clocked(`float-${kind}`, { mhz: 'max' });
      const rate = ({ mhz, interval }) => mhz / interval;
      return { 'terms a second': rate(window) / rate(plain), LUTs: window.luts / plain.luts };
    },
  };
}

const unum4 = (format, round = 'rne') =>
  cost('unum4-fpu', { format, round }, 'asic', { clock: round === 'rne' });

/** The area of an IEEE adder, multiplier and serial divider that are built for a Unum-IV unit's clock, over its own. */
async function toIeee(tapered, format) {
  const { area, mhz } = await unum4(tapered);
  const operators = await rowsFor([['add'], ['mul'], ['div', { arch: 'serial' }]], ([unit, options]) =>
    cost(unit, { ...options, format, target: 'asic', mhz: Math.round(mhz) }, 'asic'),
  );
  return area / total(operators.map((operator) => operator.area));
}

export const claims = [
  {
    paper: 'Guthmuller',
    comparison: '`matvec.s` on `vp-fpu`: multiply-adds a cycle',
    figures: { '64 bits': 0.21, '512 bits': 0.11 },
    measure: () =>
      Object.fromEntries(
        [64, 512].map((bits) => [
          `${bits} bits`,
          MATVEC_ORDER ** 2 / matvec(MATVEC_ORDER, bits).circuitCycles(),
        ]),
      ),
  },
  shares('Guthmuller', 'vp-fpu', {
    'Load and store': 16489,
    Adder: 9822,
    Multiplier: 8271,
    Comparator: 3308,
  }),
  {
    paper: 'Bocco',
    comparison: '`cg.s` on a small matrix, at its best length of unum to 8 bytes',
    figures: { cycles: 0.5 },
    measure() {
      const [shortest, ...longer] = SOLVER_BYTES.map((bytes) => solver('cg', 15, bytes).run().clock.cycles);
      return { cycles: Math.min(...longer) / shortest };
    },
  },
  shares('Bocco', 'unum-coprocessor', {
    Multiplier: 143.4,
    'Register file': 130.8,
    'Load and store': 81.35,
    Adder: 66.77,
    Comparator: 30.73,
  }),
  {
    paper: 'Serôdio',
    comparison: '`unum4-fpu` to an IEEE `add`, `mul` and serial `div` at its clock: area',
    figures: {
      '⟨16,3⟩ to fp32': 49.89 / 67.66,
      '⟨32,4⟩ to fp32': 123.95 / 67.66,
      '⟨32,4⟩ to fp64': 123.95 / 267.34,
    },
    measure: async () => ({
      '⟨16,3⟩ to fp32': await toIeee('unum4-n16k3', 'fp32'),
      '⟨32,4⟩ to fp32': await toIeee('unum4-n32k4', 'fp32'),
      '⟨32,4⟩ to fp64': await toIeee('unum4-n32k4', 'fp64'),
    }),
  },
  {
    paper: 'Serôdio',
    comparison: '`unum4-fpu` at ⟨32,4⟩, `rdn` to `rne`',
    figures: { area: 112.36 / 123.95 },
    measure: async () => ({
      area: (await unum4('unum4-n32k4', 'rdn')).area / (await unum4('unum4-n32k4')).area,
    }),
  },
  {
    paper: 'Neves',
    comparison: 'The 4×4 `tensor-array`, without its banks: area',
    // A NAND gate of the paper's library takes 0.798 µm².
    figures: {
      'an element, in millions of NAND gates': 0.782 / 0.798,
      'streams to elements': 0.548 / 12.528,
    },
    async measure() {
      const { element, input, output } = await arrayParts();
      return {
        'an element, in millions of NAND gates': element.nands / 1e6,
        'streams to elements': (12 * input.nands + 8 * output.nands) / (16 * element.nands),
      };
    },
  },
  windowed('sum', { 'terms a second': 699966 / 100000, LUTs: 736 / 266 }),
  windowed('dot', { 'terms a second': 1300001 / 130006, LUTs: 868 / 313 }),
];
