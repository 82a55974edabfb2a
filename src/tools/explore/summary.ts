import { shellLine } from '../../generator/flow/verilog.js';
import { USUAL_WEIGHTS } from './area.js';
import type { Design, Exploration } from './choose.js';
import { type Accuracy, LOWEST_RATIO, levelOf, lossOf, sqnrOf, storable } from './errors.js';
import { goalInWords, judgesByRatio } from './goal.js';
import type { InputStudy } from './survey.js';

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
  const shared = new Set([
    '--out',
    '--max-terms',
    '--mhz',
    '--target',
    '--gapless',
    ...(inputs.length === 1 ? ['--in', '--in-b'] : []),
  ]);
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

/** A ratio in dB. Without noise there is none. */
export const decibels = (ratio: number | null | undefined): string =>
  ratio === undefined ? '-' : ratio === null ? 'exact' : ratio <= LOWEST_RATIO ? 'lost' : ratio.toFixed(2);

export const costUnit = ({ target }: Exploration): string =>
  ({ asic: 'µm²', gates: 'gates' })[String(target)] ?? 'LUTs';

export const studyOf = ({ inputs }: Exploration, { input }: Design): InputStudy =>
  inputs.find(({ format }) => format === input) ?? inputs[0];

/** The value of one of a design's numeric options. */
export const optionOf = ({ gen }: Design, name: string): number | undefined =>
  gen.includes(`--${name}`) ? Number(gen[gen.indexOf(`--${name}`) + 1]) : undefined;

/** An exploration in sentences, for the terminal and the report alike. */
export function summarize(exploration: Exploration): { job: string; answer: string; notes: string[] } {
  const { names, kind, results, terms, sampled, inputs, output, designs } = exploration;
  const design = featured(exploration);
  const layers = inputs[0].layers?.length ?? 1;
  const useless = designs.filter((other) => other.useless).length;
  return {
    job:
      `${counted(results, kind === 'dot' ? 'dot product' : 'sum')} of ${layers > 1 ? 'up to ' : ''}${counted(terms, 'term')} ` +
      `${layers > 1 ? `in ${layers} layers ` : ''}from ${names.join(' and ')}, ${inputs.map(({ format }) => format).join(' or ')} to ${output}.`,
    answer: answerOf(exploration, design),
    notes: [
      'This accuracy is measured on this data. It is not guaranteed for other data.',
      ...margins(exploration, design),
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
            'The errors of the designs in ulp come on top of that.',
      ),
      ...(useless > 0
        ? [`${counted(useless, 'design')} lost far more than quantisation does, and stayed off the front.`]
        : []),
      costRule(exploration),
    ],
  };
}

function answerOf(exploration: Exploration, design: Design): string {
  const { recommended, sampled, results, mhz } = exploration;
  const [goal, lsb, msb] = [goalInWords(exploration), optionOf(design, 'lsb'), optionOf(design, 'msb')];
  const name = design.gen[0] + (lsb === undefined || msb === undefined ? '' : ` with ${msb - lsb + 1} bits`);
  const parts = [
    `${cost(design)} ${costUnit(exploration)}${design.dsps ? `, its ${counted(design.dsps, 'DSP block')} weighed in` : ''}`,
    ...(mhz && design.mhz ? [`${design.estimated ? '~' : ''}${Math.round(design.mhz)} MHz`] : []),
  ].join(', at ');
  const ulpFigures = `worst error ${worst(exploration, design)} ulp, ${percent(design)} of ${counted(design.checked, 'result')} correctly rounded`;
  const ratio = `On ${counted(design.checked, 'result')} its signal-to-noise ratio is ${decibels(design.sqnr)} dB, where quantisation alone gives ${decibels(storable(levelOf(design)))}.`;
  const figures =
    judgesByRatio(exploration) && design.sqnr !== null ? `${parts}. ${ratio}` : `${parts}, ${ulpFigures}.`;
  return recommended
    ? `The cheapest design ${goal} is ${name}: ${figures}`
    : `No design is ${goal}${mhz ? ` at ${mhz} MHz` : ''}. The nearest${sampled < results ? ' on the sample' : ''} is ${name}: ${figures}`;
}

function margins(exploration: Exploration, design: Design): string[] {
  const [{ peak, safeMsb }, msb] = [studyOf(exploration, design), optionOf(design, 'msb')];
  if (msb === undefined || safeMsb === undefined) return [];
  const near = peak
    ? `No partial sum of this data, in any order, passes ${Number(peak.toPrecision(3))}, which is ${(msb - Math.log2(peak)).toFixed(1)} bits below the window's 2^${msb}. `
    : '';
  return [
    `${near}No ${design.input} input of this length can overflow --msb ${safeMsb} without --input-msb.`,
  ];
}

function costRule(exploration: Exploration): string {
  const {
    mhz,
    lanes,
    tool,
    designs,
    target = 'xc7',
    weights: { ff, dsp, ram } = USUAL_WEIGHTS,
  } = exploration;
  const source = [tool, designs.some(({ estimated }) => estimated) && '~ marks an estimate']
    .filter(Boolean)
    .join('; ');
  const rate = `${counted(lanes, 'term')} per cycle (${source})`;
  if (!mhz)
    return `Cost is ${target} ${costUnit(exploration)}, unpipelined and without DSP blocks, for ${rate}. --mhz prices designs that can be built.`;
  const rule =
    costUnit(exploration) === 'LUTs'
      ? `: the LUTs, or ${ff} for each flip-flop where that is more, plus ${dsp} for a DSP block and ${ram} for a block RAM`
      : '';
  return `Every design meets ${mhz} MHz on ${target} and sustains ${rate}. Cost is in ${costUnit(exploration)}${rule}.`;
}

export const tableHeadings = (exploration: Exploration): string[] => [
  'design',
  costUnit(exploration),
  'worst ulp',
  judgesByRatio(exploration) ? 'loss dB' : 'correct',
  'SQNR dB',
  'results',
  'terms/cycle',
  exploration.mhz ? 'MHz' : 'loop MHz',
];

export function tableRow(exploration: Exploration, design: Design): string[] {
  const mhz = exploration.mhz ? design.mhz : design.loopMhz;
  return [
    shortName(exploration, design),
    cost(design),
    worst(exploration, design),
    judgesByRatio(exploration) ? Math.min(-LOWEST_RATIO, lossOf(design)).toFixed(2) : percent(design),
    decibels(design.sqnr),
    count(design.checked),
    design.termsPerCycle.toFixed(2),
    mhz ? `${design.estimated || !exploration.mhz ? '~' : ''}${Math.round(mhz)}` : '-',
  ];
}

/** What each layer of a model needs by itself, and what the featured design makes of it. */
export function layerTable(exploration: Exploration): { headings: string[]; rows: string[][] } | undefined {
  const design = featured(exploration);
  const { layers } = studyOf(exploration, design);
  if (!layers) return undefined;
  const rows = layers.map(({ name, results, terms, window }, i) => {
    const errors = design.layers?.[i] ?? design;
    const needs = window
      ? [String(window.msb - window.lsb + 1), `2^${window.lsb} to 2^${window.msb}`]
      : ['-', '-'];
    return [
      name,
      count(results),
      count(terms),
      ...needs,
      ...[levelOf, sqnrOf].map((ratio) => decibels(storable(ratio(errors)))),
    ];
  });
  return {
    headings: ['layer', 'results', 'terms', 'bits needed', 'window', 'quantised dB', 'chosen unit dB'],
    rows,
  };
}
