import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const DATA = process.env.ACCUMULUS_DATA ?? fileURLToPath(new URL('../../../shared/data', import.meta.url));

export function need(context, present, reason) {
  if (present) return;
  if (process.env.CI) throw new Error(`${reason}, and nothing may skip in CI`);
  console.warn(`skipped "${context.task.name}": ${reason}`);
  context.skip(reason);
}

/** The path of public test data. Skips the test where it is absent. */
export function needData(context, ...parts) {
  const path = join(DATA, ...parts);
  need(context, existsSync(path), `public data ${parts.join('/')} is absent (set ACCUMULUS_DATA)`);
  return path;
}

/** The path of a program. Skips the test where it is not installed. */
export function needTool(context, tool) {
  const path = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, tool))
    .find(existsSync);
  need(context, path, `${tool} is not installed`);
  return path;
}
