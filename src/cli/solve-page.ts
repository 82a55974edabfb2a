import * as Plot from '../libraries/plot.js';
import { type Html, html, htmlTable, page } from '../tools/report/html.js';
import { COLOURS, figure } from '../tools/report/plot.js';
import { cautions, failures, HEADINGS, type Run, type Study, tableRow } from './solve-summary.js';

const LINE_COLOURS = [
  COLOURS.warning,
  COLOURS.front,
  COLOURS.accent,
  '#7c3aed',
  '#a16207',
  '#be185d',
  '#475569',
];

/** The runs as one HTML page, with the answer first. */
export function solvePage(study: Study): string {
  const { job, runs } = study;
  const rows = runs.map((run) => ({
    cells: tableRow(run),
    emphasis: run.converged ? undefined : ('faint' as const),
  }));
  return page(
    'What do more bits buy?',
    html`<div class="answer"><p><strong>${answer(runs)}</strong></p>${cautions(runs).map((caution) => html`<p>${caution}</p>`)}</div>
<p>${job}</p>
<h2>Convergence</h2>
<p class="note">The true relative residual, ‖b − Ax‖ / ‖b‖. The dashed line is the tolerance.</p>
<p>${runs.map((run, i) => html`<strong style="color: ${colour(i)}; white-space: nowrap">● ${run.precision} bits</strong> &ensp;`)}</p>
${curves(study)}
<h2>Runs</h2>
${htmlTable(HEADINGS, rows)}
<ul class="note">${failures(runs).map((failure) => html`<li>${failure}.</li>`)}</ul>`,
  );
}

function colour(index: number): string {
  return LINE_COLOURS[index % LINE_COLOURS.length];
}

function answer(runs: readonly Run[]): string {
  const converged = runs.filter((run) => run.converged).sort((a, b) => a.precision - b.precision);
  if (converged.length === 0) return 'No run converged.';
  const [least, most] = [converged[0], converged[converged.length - 1]];
  if (least.method === 'refine')
    return `A factorisation in ${least.precision} bits gives ${least.digits} digits in ${least.iterations} steps.`;
  const enough = `${least.precision} bits reach the tolerance`;
  if (least.method === 'gauss') return `${enough}.`;
  const gain = most.iterations < least.iterations ? ` ${most.precision} bits need ${most.iterations}.` : '';
  return `${enough} in ${least.iterations} iterations.${gain}`;
}

function curves({ runs, log10Tolerance }: Study): Html {
  const levels = [
    log10Tolerance,
    ...runs.flatMap(({ history }) => history.map((point) => point.log10Residual)),
  ].filter(Number.isFinite);
  // A residual of zero is drawn on the floor.
  const floor = Math.floor(Math.min(-1, ...levels)) - 1;
  const place = {
    x: 'iteration',
    y: (point: Run['history'][number]) => Math.max(floor, point.log10Residual),
  };
  return figure('The true residual against iterations for each precision', (width) => ({
    height: 360,
    marginLeft: 56,
    marginTop: 30,
    marginBottom: 40,
    x: {
      label: runs[0].method === 'gauss' ? 'columns eliminated' : 'iterations',
      ticks: width / 110,
      nice: true,
    },
    y: {
      domain: [floor, Math.ceil(Math.max(0, ...levels))],
      label: 'true residual',
      grid: true,
      tickFormat: (tick: number) => (Number.isInteger(tick) ? `1e${tick}` : ''),
    },
    marks: [
      Plot.ruleY([log10Tolerance].filter(Number.isFinite), { strokeDasharray: '4 4' }),
      ...runs.flatMap(({ history }, i) => [
        Plot.line(history, {
          ...place,
          stroke: colour(i),
          curve: runs[i].method === 'gauss' ? 'step-after' : 'linear',
        }),
        Plot.dot(history.slice(-1), { ...place, fill: colour(i), r: 4 }),
      ]),
    ],
  }));
}
