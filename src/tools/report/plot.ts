import { type PlotOptions, parseHTML, plot } from '../../libraries/plot.js';
import { Html, html } from './html.js';

export const COLOURS = { accent: '#14795a', front: '#2563b0', faint: '#a3adba', warning: '#c2410c' } as const;

const WIDTHS = { wide: 828, narrow: 350 } as const;

/** A plot as SVG text. Legends and titles are HTML to Plot, so leave them out and label marks directly. */
export function svgPlot(options: PlotOptions): string {
  const { document } = parseHTML('<html></html>');
  const svg = plot({ style: { fontSize: '12px' }, ...options, document });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  // Whole pixels and tenths are as much as anyone sees.
  return svg.outerHTML.replace(/ (?:d|transform|c?[xy][12]?)="[^"]*"/g, (geometry: string) =>
    geometry.replace(/(\.\d)\d+/g, '$1'),
  );
}

/** A plot drawn once for desktops and once for phones, since scaling would shrink its text. */
export function figure(description: string, options: (width: number) => PlotOptions): Html {
  const versions = Object.entries(WIDTHS).map(([name, width]) => {
    const svg = svgPlot({ width, ariaLabel: description, ...options(width) });
    return html`<div class="${name}">${new Html(svg)}</div>\n`;
  });
  return html`${versions}`;
}
