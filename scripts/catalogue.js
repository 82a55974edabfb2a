// npm run docs: writes docs/units.md from the registry. A test fails when the page is out of date.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { list } from '../dist/hardware.js';

/** Every operator and stream unit takes these, and the hardware guide explains them. */
const COMMON = ['arch', 'latency', 'mhz', 'target', 'cut', 'late', 'early', 'stall', 'axi', 'name'];

const text = (words) => words.replace(/[*_<]/g, '\\$&');

function section({ name, protocol, summary, contract, about, params }) {
  const options = params
    .filter((option) => !COMMON.includes(option.name))
    .map((option) => `\`--${option.name}${option.default === undefined ? '' : ` ${option.default}`}\``);
  const credits = [...new Set(Object.values(about).flatMap(({ credit }) => credit ?? []))];
  const isShared = credits.length === 1 && Object.values(about).every(({ credit }) => credit);
  const architectures = Object.entries(about).map(
    ([arch, { summary, credit }]) =>
      `- \`${arch}\`: ${text(summary)}.${credit && !isShared ? ` After ${credit}.` : ''}`,
  );
  return [
    `## \`${name}\``,
    `${protocol[0].toUpperCase()}${protocol.slice(1)}: ${text(summary)}.${isShared ? ` After ${credits[0]}.` : ''}`,
    `By default: ${text(contract)}`,
    architectures.join('\n'),
    ...(options.length > 0 ? [`Options: ${options.join(', ')}.`] : []),
  ].join('\n\n');
}

export function cataloguePage() {
  const units = list();
  const architectures = units.reduce((count, unit) => count + unit.architectures.length, 0);
  const opening =
    `${units.length} units in ${architectures} architectures. \`npm run docs\` writes this page from the registry. ` +
    'The first architecture is the default, and options are shown with their defaults. `accumulus list UNIT` ' +
    'explains each option, and the [hardware guide](hardware.md) has the ports and the common options.';
  const index = units.map(({ name }) => `[${name}](#${name})`).join(' · ');
  return `${['# The catalogue', opening, index, ...units.map(section)].join('\n\n')}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  writeFileSync(new URL('../docs/units.md', import.meta.url), cataloguePage());
