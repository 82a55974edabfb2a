/** Markup that is safe to place in a page. Any other value is taken as text. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (typeof content === 'object') return content.map(render).join('');
  if (content === false || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template whose values are escaped, unless they are `Html` already. */
export function html(markup: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(markup.map((piece, i) => piece + render(values[i])).join(''));
}

export interface Row {
  readonly cells: readonly Content[];
  readonly emphasis?: 'strong' | 'faint';
}

/** A table whose first column is text and whose others are figures. It scrolls where it is too wide. */
export function htmlTable(headings: readonly string[], rows: readonly Row[]): Html {
  const body = rows.map(
    ({ cells, emphasis }) =>
      html`<tr class="${emphasis}">${cells.map((cell) => html`<td>${cell}</td>`)}</tr>\n`,
  );
  return html`<div class="scroll"><table>
<thead><tr>${headings.map((heading) => html`<th>${heading}</th>`)}</tr></thead>
<tbody>${body}</tbody></table></div>`;
}

const STYLE = `
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 860px;
  margin: 0 auto; padding: 16px 16px 48px; overflow-wrap: anywhere; }
h1 { font-size: 1.6em; line-height: 1.2; margin: 0.6em 0 0.3em; }
h2 { font-size: 1.15em; margin: 1.8em 0 0.3em; }
p, ul { margin: 0.5em 0; }
ul { padding-left: 1.2em; }
pre { background: #1c2430; color: #fff; padding: 10px 12px; border-radius: 6px; white-space: pre-wrap;
  font-size: 0.85em; user-select: all; margin: 0.5em 0; }
.answer { background: #eef5f1; border-left: 4px solid #14795a; padding: 6px 14px; margin: 1em 0; }
.note, .faint { color: #596474; }
.note { font-size: 0.9em; }
.strong { font-weight: 600; background: #eef5f1; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-size: 0.85em; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 8px; border-bottom: 1px solid #dde2e8; text-align: right; white-space: nowrap; }
th:first-child, td:first-child { text-align: left; white-space: normal; min-width: 14em; }
.narrow { display: none; }
@media (prefers-color-scheme: dark) {
  :root { color-scheme: dark; }
  body { color: #dde2e8; background: #14181f; }
  .answer, .strong { background: #1b2d28; }
  .note, .faint { color: #9aa5b3; }
  th, td { border-color: #2d3541; }
  pre { background: #0a0d11; }
  svg { filter: brightness(1.5); }
}
@media (max-width: 600px) { .wide { display: none; } .narrow { display: block; } }
`;

/** One self-contained page: no script, and nothing to fetch. */
export function page(title: string, body: Content): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Html(STYLE)}</style>
</head>
<body>
<h1>${title}</h1>
${body}
</body>
</html>
`.markup;
}
