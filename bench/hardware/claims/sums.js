import { cost, fastestMhz } from '../measure.js';

const withOwnRegisters = (unit, options) => cost(unit, options, 'xc7', { clock: false, dsp: true });

/** The clock is under `--mhz max`. Sizes are those of the design as it comes, with the LUTs that hold memory. */
const FIGURES = {
  clock: fastestMhz,
  async LUTs(unit, options) {
    const { luts, memoryLuts } = await withOwnRegisters(unit, options);
    return luts + memoryLuts;
  },
};

/** A claim about two settings of one unit. */
function claim(paper, comparison, figures, unit, common, design, baseline) {
  async function measure() {
    const ours = {};
    for (const name of Object.keys(figures)) {
      const of = (options) => FIGURES[name](unit, { ...common, ...options });
      ours[name] = (await of(design)) / (await of(baseline));
    }
    return ours;
  }
  return { paper, comparison, figures, measure };
}

export const claims = [
  claim(
    'Huang',
    '`pairwise-sum shared --short-queues` to `chain`, fp64',
    { clock: 321 / 367, LUTs: 1234 / 1692 },
    'pairwise-sum',
    { format: 'fp64' },
    { arch: 'shared', 'short-queues': true },
    { arch: 'chain' },
  ),
  claim(
    'Nagar',
    '`high-radix-sum`, base 64 to base 32, fp64',
    { clock: 170 / 160, LUTs: 2045 / 1884 },
    'high-radix-sum',
    { format: 'fp64' },
    { base: 64 },
    { base: 32 },
  ),
  claim(
    'He',
    '`group-sum parallel --join-stages 9` to `serial`, groups of 16',
    { clock: 1 },
    'group-sum',
    {},
    { arch: 'parallel', 'join-stages': 9 },
    { arch: 'serial' },
  ),
  claim(
    'Luo',
    '`delayed-sum chunked` to `stalling`',
    { clock: 150 / 97, LUTs: 1059 / 903 },
    'delayed-sum',
    {},
    { arch: 'chunked' },
    { arch: 'stalling' },
  ),
  claim(
    'Fiolhais',
    '`exact-dot non-stalling` to `stalling --front-stages 5`, fp32',
    { clock: 80 / 74, LUTs: 6105 / 4044 },
    'exact-dot',
    { segment: 32 },
    { arch: 'non-stalling' },
    { arch: 'stalling', 'front-stages': 5 },
  ),
];
