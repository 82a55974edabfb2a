import { shellLine } from '../../generator/flow/verilog.js';
import type { Design, Exploration } from './choose.js';
import type { Accuracy } from './errors.js';

export const count = (number: number): string => number.toLocaleString('en-US');

const counted = (number: number, noun: string): string =>
  `${count(number)} ${noun}${number === 1 ? '' : 's'}`;

const ulps = (steps: number): string => (steps < 1e7 ? count(steps) : steps.toExponential(1));

/** A sample's worst error is only a lower bound. */
export const worst = ({ results }: Exploration, { worstUlp, checked }: Accuracy): string =>
  `${checked < results ? '≥' : ''}${ulps(worstUlp)}`;

/** Never 100% unless every result is correct. */
export const percent = ({ correct }: Accuracy): string => `${Math.floor(correct * 1000 + 1e-9) / 10}%`;

export const cost = (design: Design): string => `${design.estimated ? '~' : ''}${count(design.cost)}`;

/** A design without the options that all of its exploration share. */
export function shortName({ inputs }: Exploration, { gen }: Design): string {
  const shared = new Set(['--out', '--max-terms', ...(inputs.length === 1 ? ['--in'] : [])]);
  return gen.filter((word, i) => !shared.has(word) && !shared.has(gen[i - 1])).join(' ');
}

export const genCommand = ({ gen }: Design): string => shellLine(['accumulus', 'gen', ...gen, '-o', 'unit']);

/** The recommended design, or failing that the most accurate. */
export function featured({ recommended, nearest, designs }: Exploration): Design {
  return (
    recommended ??
    nearest ??
    designs.reduce((best, design) => (design.worstUlp < best.worstUlp ? design : best))
  );
}

/** An exploration in sentences, for the terminal and the report alike. */
export function summarize(exploration: Exploration): { job: string; answer: string; notes: string[] } {
  const { names, kind, results, terms, sampled, inputs, output, maxUlp, lanes, recommended, tool, designs } =
    exploration;
  const design = featured(exploration);
  const figures =
    `${cost(design)} LUTs, worst error ${worst(exploration, design)} ulp, ` +
    `${percent(design)} of ${counted(design.checked, 'result')} correctly rounded`;
  const source = [tool, designs.some(({ estimated }) => estimated) && '~ marks an estimate']
    .filter(Boolean)
    .join('; ');
  return {
    job:
      `${counted(results, kind === 'dot' ? 'dot product' : 'sum')} of ${counted(terms, 'term')} from ${names.join(' and ')}, ` +
      `${inputs.map(({ format }) => format).join(' or ')} to ${output}.`,
    answer: recommended
      ? `The cheapest design within ${maxUlp} ulp is ${design.gen[0]}: ${figures}.`
      : `No design is within ${maxUlp} ulp. The nearest${sampled < results ? ' on the sample' : ''} is ${design.gen[0]}: ${figures}.`,
    notes: [
      'This accuracy is measured on this data. It is not guaranteed for other data.',
      ...(sampled < results
        ? [
            `Each design ran on a sample of ${count(sampled)} of the ${count(results)} results` +
              (design.checked === results ? `, and ${design.gen[0]} above on all of them.` : '.') +
              ' ≥ marks the worst error of a sample; the true worst may be far larger.',
          ]
        : []),
      ...inputs.map(({ format, firstRounding }) =>
        firstRounding.worstUlp === 0
          ? `Rounding the inputs to ${format} changes ${sampled === 1 ? 'nothing in the result' : `none of the ${count(sampled)} results tried`}.`
          : `Rounding the inputs to ${format} moves results by up to ${ulps(firstRounding.worstUlp)} ulp of ${output}${sampled < results ? ' in the sample' : ''}. ` +
            'The errors of the designs come on top of that.',
      ),
      `Cost is xc7 LUTs, unpipelined and without DSP blocks, for ${counted(lanes, 'term')} per cycle (${source}).`,
    ],
  };
}

export const TABLE_HEADINGS = [
  'design',
  'LUTs',
  'worst ulp',
  'correct',
  'results',
  'terms/cycle',
  'loop MHz',
];

export function tableRow(exploration: Exploration, design: Design): string[] {
  return [
    shortName(exploration, design),
    cost(design),
    worst(exploration, design),
    percent(design),
    count(design.checked),
    design.termsPerCycle.toFixed(2),
    design.loopMhz === null ? '-' : `~${design.loopMhz}`,
  ];
}
