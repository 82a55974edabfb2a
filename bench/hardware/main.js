// npm run bench:hardware [-- TABLE...] [--write]. A table is a file in tables/ that exports `title`, `header`
// and `rows()`. With --write, it replaces what stands between <!-- table:NAME --> and <!-- /table --> in docs/.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { findYosys } from '../../dist/generator/flow/synth/yosys.js';
import { markdownTable } from '../measure.js';

const DOCS = new URL('../../docs/', import.meta.url);

function writeIntoDocs(name, table) {
  const marked = new RegExp(`(<!-- table:${name} -->\\n)[^]*?(<!-- /table -->)`);
  const pages = readdirSync(DOCS, { recursive: true })
    .filter((file) => file.endsWith('.md'))
    .map((file) => new URL(file, DOCS))
    .filter((page) => marked.test(readFileSync(page, 'utf8')));
  for (const page of pages)
    writeFileSync(
      page,
      readFileSync(page, 'utf8').replace(marked, (_, open, close) => `${open}${table}\n${close}`),
    );
  if (pages.length > 0) return;
  console.error(`no page in docs/ has the lines <!-- table:${name} --> and <!-- /table -->`);
  process.exitCode = 2;
}

const tables = readdirSync(new URL('tables', import.meta.url)).map((file) => file.replace(/\.js$/, ''));
const args = process.argv.slice(2);
const chosen = args.filter((arg) => arg !== '--write');
const unknown = chosen.find((name) => !tables.includes(name));
if (unknown) {
  console.error(`unknown table "${unknown}"; use ${tables.join(', ')}`);
  process.exit(2);
}

for (const name of chosen.length > 0 ? chosen : tables) {
  const { title, header, rows } = await import(`./tables/${name}.js`);
  const table = markdownTable(header, await rows());
  console.log(`\n## ${title} (${findYosys().name})\n\n${table}`);
  if (args.includes('--write')) writeIntoDocs(name, table);
}
