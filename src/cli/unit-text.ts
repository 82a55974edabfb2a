import type { UnitInfo } from '../generator/flow/describe.js';
import { wrap } from '../generator/hdl/text/lines.js';

const paragraph = (text: string, indent = ''): string => wrap(text, indent).join('\n');

/** Terms on the left, and their meanings wrapped on the right. */
function definitions(entries: readonly (readonly [term: string, meaning: string])[]): string {
  const width = Math.max(...entries.map(([term]) => term.length));
  return entries
    .map(([term, meaning]) => paragraph(`  ${term.padEnd(width)}  ${meaning}`, ' '.repeat(width + 4)))
    .join('\n');
}

const PLACEHOLDERS = {
  format: ' F',
  integer: ' N',
  number: ' X',
  choice: ' C',
  text: ' TEXT',
  file: ' FILE',
  flag: '',
};

/** All that a user needs to choose a unit's options. */
export function unitText({ name, summary, protocol, about, params, contract }: UnitInfo): string {
  const options = params.map((option): [string, string] => {
    const details = [
      option.choices?.join(' | '),
      option.default === undefined ? undefined : `default ${option.default}`,
      option.architectures && `only for ${option.architectures.join(', ')}`,
    ].filter(Boolean);
    const meaning = details.length > 0 ? `${option.help} (${details.join('; ')})` : option.help;
    return [`--${option.name}${PLACEHOLDERS[option.type]}`, meaning];
  });
  const architectures = Object.entries(about).map(([arch, { summary, credit }]): [string, string] => [
    arch,
    credit ? `${summary}. After ${credit}` : summary,
  ]);
  return [
    paragraph(`${name} (${protocol}): ${summary}`),
    paragraph(`With the default options: ${contract}`),
    `Architectures:\n${definitions(architectures)}`,
    `Options:\n${definitions(options)}`,
  ].join('\n\n');
}
