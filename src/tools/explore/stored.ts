import { InputError } from '../../base/errors.js';
import { hashOf } from '../../generator/flow/folder.js';
import { EXPLORATION_VERSION, type Exploration } from './choose.js';

/** JSON with its keys in order, so that a tool that sorts or indents them changes no checksum. */
function canonical(value: unknown): string {
  return JSON.stringify(value, (_, inner) =>
    inner && typeof inner === 'object' && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)))
      : inner,
  );
}

/** A result as `--json` prints it: with a checksum, so that `merge` can trust it later. */
export function sealed(content: Exploration): Exploration & { readonly checksum: string } {
  return { ...content, checksum: hashOf(canonical(content)) };
}

export function parseStored(text: string, file: string): Exploration {
  const damaged = (cause: string): InputError =>
    new InputError(`${file} is not a whole result of explore: ${cause}`);
  let parsed: Record<string, unknown>;
  let isIntact: boolean;
  try {
    const { checksum, ...content } = JSON.parse(text);
    parsed = content;
    isIntact = checksum === hashOf(canonical(content));
  } catch (error) {
    throw damaged((error as Error).message.replace(/\s+/g, ' '));
  }
  if (typeof parsed.version === 'number' && parsed.version > EXPLORATION_VERSION) {
    throw new InputError(
      `${file} has version ${parsed.version}, and this accumulus reads up to ${EXPLORATION_VERSION}; upgrade accumulus`,
    );
  }
  if (!isIntact) throw damaged('its checksum does not match');
  return parsed as unknown as Exploration;
}
