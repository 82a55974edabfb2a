import * as Plot from '../../libraries/plot.js';
import { type Html, html, htmlTable, page } from '../report/html.js';
import { COLOURS, figure } from '../report/plot.js';
import type { Design, Exploration } from './choose.js';
import { againstCost } from './cost-plot.js';
import type { Accuracy } from './errors.js';
import {
  count,
  featured,
  genCommand,
  layerTable,
  optionOf,
  percent,
  shortName,
  studyOf,
  summarize,
  tableHeadings,
  tableRow,
  worst,
} from './summary.js';
import type { InputStudy } from './survey.js';

/** An exploration as one HTML page, with the answer first. */
export function explorationPage(exploration: Exploration): string {
  const { job, answer, notes } = summarize(exploration);
  const chosen = featured(exploration);
  const [study, layers] = [studyOf(exploration, chosen), layerTable(exploration)];
  const isChosen = (design: Design): boolean => design.gen.join() === chosen.gen.join();
  const rows = exploration.designs.map((design) => ({
    cells: tableRow(exploration, design),
    emphasis: isChosen(design) ? ('strong' as const) : design.pareto ? undefined : ('faint' as const),
  }));
  return page(
    'Which unit is accurate enough?',
    html`<div class="answer"><p><strong>${answer}</strong></p><pre>${genCommand(chosen)}</pre></div>
<p>${job}</p>
${againstCost(exploration, chosen)}
<h2>The data's exponents</h2>
${exponents(exploration, study, chosen)}
${
  layers &&
  html`<h2>Layers</h2>${htmlTable(
    layers.headings,
    layers.rows.map((cells) => ({ cells })),
  )}`
}
<h2>Notes</h2>
<ul class="note">${notes.map((note) => html`<li>${note}</li>`)}</ul>
<h2>Error distributions</h2>
<p class="note">The share of results at each distance from the reference, for designs on the front.</p>
${distributions(exploration)}
<h2>GPUs on the same data</h2>
${gpus(exploration, study)}
<h2>All designs</h2>
<p class="note">Grey rows are not on the front.${!exploration.mhz && ' Loop MHz is the estimated limit that pipelining cannot lift.'}</p>
${htmlTable(tableHeadings(exploration), rows)}`,
  );
}

const BANDS = [
  { label: '0', below: 1 },
  { label: '1', below: 2 },
  { label: '2–15', below: 5 },
  { label: '16–255', below: 9 },
  { label: '256–65535', below: 17 },
  { label: '≥65536', below: Number.POSITIVE_INFINITY },
];

function distributions(exploration: Exploration): Html {
  const shares = ({ histogram, checked }: Accuracy): Html[] =>
    BANDS.map(({ below }, i) => {
      const share = histogram.slice(BANDS[i - 1]?.below ?? 0, below).reduce((a, b) => a + b, 0) / checked;
      const colour = i === 0 ? COLOURS.accent : COLOURS.warning;
      const bar = `background: linear-gradient(to left, ${colour}55 ${(100 * share).toFixed(1)}%, transparent 0)`;
      const text = share === 0 ? '' : share < 0.001 ? '<0.1%' : `${Math.floor(share * 1000) / 10}%`;
      return html`<div style="${bar}">${text}</div>`;
    });
  const rows = exploration.designs
    .filter(({ pareto }) => pareto)
    .reverse()
    .map((design) => ({ cells: [shortName(exploration, design), ...shares(design)] }));
  return htmlTable(['design', ...BANDS.map(({ label }) => `${label} ulp`)], rows);
}

function exponents({ kind }: Exploration, study: InputStudy, design: Design): Html {
  if (study.exponents.length === 0) return html`<p class="note">No term is a non-zero number.</p>`;
  const [lsb, msb] = ['lsb', 'msb'].map((name) => optionOf(design, name));
  const window = lsb === undefined || msb === undefined ? [] : [{ lsb, msb }];
  const caption =
    `The leading bit of each non-zero ${kind === 'dot' ? 'product' : 'value'} in the sample, in ${study.format}. ` +
    (window.length > 0
      ? `The band is the chosen window, from 2^${lsb} to 2^${msb}.`
      : `${design.gen[0]} has no fixed window.`);
  const bars = study.exponents.map(([exponent, terms]) => ({ from: exponent, to: exponent + 1, terms }));
  const plot = figure('Histogram of the exponents of the terms', (width) => ({
    height: 220,
    marginTop: 30,
    marginBottom: 40,
    x: { label: 'exponent', inset: 24, ticks: width / 70, tickFormat: 'd' },
    y: { label: 'terms', grid: true, tickFormat: '~s' },
    marks: [
      Plot.rect(window, { x1: 'lsb', x2: 'msb', fill: COLOURS.accent, fillOpacity: 0.14 }),
      Plot.rectY(bars, {
        x1: 'from',
        x2: 'to',
        y: 'terms',
        fill: COLOURS.front,
        stroke: COLOURS.front,
        strokeWidth: 0.3,
      }),
      Plot.ruleY([0]),
    ],
  }));
  return html`<p class="note">${caption}</p>${plot}`;
}

function gpus(exploration: Exploration, { gpus, format }: InputStudy): Html {
  if (gpus.length === 0)
    return html`<p class="note">No modelled GPU matrix unit does this job in ${format}.</p>`;
  const rows = gpus.map((gpu) => ({
    cells: [gpu.name, worst(exploration, gpu), percent(gpu), count(gpu.checked)],
  }));
  return htmlTable([`matrix unit, ${format}`, 'worst ulp', 'correct', 'results'], rows);
}
