import { createHash } from 'node:crypto';
import { isIdentifier } from '../hdl/verilog/identifiers.js';
import type { Options } from '../kit/definition/options.js';
import type { Design, Unit } from '../kit/definition/unit.js';

/**
 * Names without a hash are in users' sources, so only these settings, which version 0.1 did not have, bring
 * one. Each says which values do.
 */
const LATER: Readonly<Record<string, (value: unknown, unit: string) => boolean>> = {
  ...Object.fromEntries(
    'registered max-dsps gapless flush subtract negate tag nan reset language c-model bits-per-cycle encoding'
      .split(' ')
      .map((option) => [option, () => true]),
  ),
  target: (value) => value === 'xcup' || value === 'asic',
  addend: (_, unit) => unit !== 'dot-tree',
  'in-b': (_, unit) => !['fixed-dot', 'mx-dot', 'int-mul', 'macc', 'int-dot'].includes(unit),
};

/** The unit, its formats and its architecture, and for the later options a hash of all that is set. */
export function defaultName(
  unit: Unit,
  { architecture }: Design,
  options: Options,
  isFastest: boolean,
): string {
  const { declared, resolved } = options;
  const formats = declared
    .filter(({ type }) => type === 'format')
    .flatMap(({ name }) => resolved[name] ?? []);
  const variant = architecture.name === unit.architectures[0].name ? [] : [architecture.name];
  const plain = [unit.name, ...new Set(formats), ...variant].join('_').replace(/\W/g, '_');
  // Leaving out defaults keeps the hash when a release adds an option.
  const chosen = declared
    .filter(({ name, default: usual }) => name in resolved && resolved[name] !== usual)
    .map(({ name }) => [name, resolved[name]] as const)
    .sort(([a], [b]) => (a < b ? -1 : 1));
  const isLater = chosen.some(([name, value]) => Object.hasOwn(LATER, name) && LATER[name](value, unit.name));
  if (!isLater && !isFastest) return isIdentifier(plain) ? plain : `${plain}_unit`;
  const name = `${plain}_${createHash('sha256').update(JSON.stringify(chosen)).digest('hex').slice(0, 6)}`;
  // What a clock goes on to choose must not rename a stored unit.
  options.record('name', name);
  return name;
}
