import * as Plot from '../../libraries/plot.js';
import { type Html, html } from '../report/html.js';
import { COLOURS, figure } from '../report/plot.js';
import type { Design, Exploration } from './choose.js';
import { levelOf } from './errors.js';
import { judgesByRatio } from './goal.js';
import { cost, costUnit, decibels, shortName, worst } from './summary.js';

/** What the plot's height shows. */
interface Measure {
  readonly heading: string;
  readonly axis: Plot.ScaleOptions;
  readonly line: { readonly at: number; readonly name: string };
  heightOf(design: Design): number;
  textOf(design: Design): string;
}

/** Accuracy against cost: the ratio of signal to noise where the goal is one, and else the worst error. */
export function againstCost(exploration: Exploration, chosen: Design): Html {
  const designs = exploration.designs.filter(
    (design) => !design.useless || design.gen.join() === chosen.gen.join(),
  );
  const byRatio = judgesByRatio(exploration) && Number.isFinite(levelOf(chosen));
  const { heading, axis, line, heightOf, textOf } = byRatio
    ? ratio(designs, chosen)
    : worstError(exploration, designs);
  const place = { x: 'cost', y: heightOf };
  const colour = (design: Design): string => (design.pareto ? COLOURS.front : COLOURS.faint);
  const title = (design: Design): string =>
    `${shortName(exploration, design)}: ${cost(design)} ${costUnit(exploration)}, ${textOf(design)}`;
  const plot = figure(heading, (width) => ({
    height: 330,
    marginLeft: 48,
    marginTop: 30,
    marginBottom: 40,
    x: {
      type: 'log',
      label: costUnit(exploration),
      grid: true,
      inset: 24,
      ticks: width / 110,
      tickFormat: ',.0f',
    },
    y: { grid: true, inset: 24, ...axis },
    marks: [
      Plot.ruleY([line.at], { stroke: COLOURS.accent, strokeDasharray: '4 4' }),
      Plot.line(
        designs.filter(({ pareto }) => pareto),
        { ...place, curve: 'step-after', stroke: COLOURS.front },
      ),
      Plot.dot(designs, {
        ...place,
        r: 4,
        stroke: colour,
        fill: colour,
        fillOpacity: (design) => (design.estimated ? 0 : 1),
        title,
      }),
      Plot.dot([chosen], { ...place, r: 9, stroke: COLOURS.accent, strokeWidth: 2.5 }),
      Plot.text([chosen], {
        ...place,
        text: () => chosen.gen[0],
        dy: -18,
        fill: COLOURS.accent,
        fontWeight: 600,
      }),
    ],
  }));
  const isSampled = exploration.sampled < exploration.results;
  return html`<h2>${heading}</h2>
<p class="note">The blue line is the Pareto front, and the dashed one ${line.name}. Hollow points have estimated costs.${isSampled && ' Errors marked ≥ in the last table come from a sample, and may truly lie higher.'}</p>
${plot}`;
}

function ratio(designs: readonly Design[], chosen: Design): Measure {
  const level = levelOf(chosen);
  // A sample has a level of its own, so each design is drawn by its distance from that of its results.
  const heightOf = (design: Design): number =>
    (design.sqnr ?? levelOf(design)) + (design.input === chosen.input ? level - levelOf(design) : 0);
  const heights = [level, ...designs.map(heightOf)].filter(Number.isFinite);
  return {
    heading: 'Signal-to-noise ratio against cost',
    axis: { label: 'SQNR, dB', domain: [Math.min(...heights, level - 1), Math.max(...heights)] },
    line: { at: level, name: `what ${chosen.input} quantisation alone gives` },
    heightOf,
    textOf: (design) => `${decibels(design.sqnr)} dB`,
  };
}

function worstError(exploration: Exploration, designs: readonly Design[]): Measure {
  const target = exploration.maxUlp ?? 0;
  const decades = Math.ceil(Math.log10(Math.max(10, target, ...designs.map(({ worstUlp }) => worstUlp))));
  const stride = Math.ceil(decades / 7);
  return {
    heading: 'Error against cost',
    axis: {
      type: 'symlog',
      constant: 0.3,
      domain: [0, 10 ** decades],
      label: 'worst error, ulp',
      ticks: [0, ...Array.from({ length: 1 + Math.floor(decades / stride) }, (_, i) => 10 ** (i * stride))],
      tickFormat: (tick: number) => (tick < 1e4 ? String(tick) : `1e${Math.round(Math.log10(tick))}`),
    },
    line: { at: target, name: 'the target' },
    heightOf: ({ worstUlp }) => worstUlp,
    textOf: (design) => `${worst(exploration, design)} ulp`,
  };
}
