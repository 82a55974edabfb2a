import { createHash } from 'node:crypto';
import {
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { MANIFEST_FILE, type Manifest, readManifest } from './manifest.js';

/** Line endings are left out, since a checkout may change them. */
export function hashOf(text: string): string {
  return createHash('sha256').update(text.replaceAll('\r\n', '\n')).digest('hex');
}

const entryAt = (path: string): ReturnType<typeof lstatSync> => lstatSync(path, { throwIfNoEntry: false });

/** Writes a unit's files and its manifest: all of them or none, and over nothing of the user's. */
export function writeFolder(
  folder: string,
  manifest: Manifest,
  files: Readonly<Record<string, string>>,
  force: boolean,
): void {
  if (folder === '') throw new InputError('the output folder has no name');
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new InputError(`${folder} is a file; give a folder to write the unit into`);
  const before = previouslyWritten(folder);
  const hashes = Object.fromEntries(Object.entries(files).map(([name, text]) => [name, hashOf(text)]));
  for (const name of Object.keys(files)) {
    const path = join(folder, name);
    const entry = entryAt(path);
    if (!entry) continue;
    const present = entry.isFile() ? hashOf(readFileSync(path, 'utf8')) : undefined;
    if (present === hashes[name]) continue;
    if (!present || !Object.hasOwn(before, name)) throw notOurs(path);
    if (present !== before[name] && !force)
      throw new InputError(
        `${path} was edited after gen wrote it; choose another folder, or replace it with --force`,
      );
  }
  // An earlier unit's files stay, and stay known as generated.
  const earlier = Object.entries(before).filter(([name]) => !(name in files) && entryAt(join(folder, name)));
  const written = { ...hashes, ...Object.fromEntries(earlier) };
  writeTogether(folder, {
    ...files,
    [MANIFEST_FILE]: `${JSON.stringify({ ...manifest, written }, null, 2)}\n`,
  });
}

function previouslyWritten(folder: string): Readonly<Record<string, string>> {
  if (!entryAt(join(folder, MANIFEST_FILE))) return {};
  try {
    return readManifest(folder).written ?? {};
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`gen will not overwrite a ${MANIFEST_FILE} that it cannot read: ${error.message}`);
  }
}

function notOurs(path: string): InputError {
  return new InputError(`${path} exists and gen did not write it; choose another folder or --name`);
}

function writeTogether(folder: string, files: Readonly<Record<string, string>>): void {
  const created = mkdirSync(folder, { recursive: true });
  let staging: string | undefined;
  // With a listener, Ctrl-C cannot cut into this synchronous work.
  const hold = (): void => {};
  process.on('SIGINT', hold);
  try {
    staging = mkdtempSync(join(folder, '.gen-'));
    for (const [name, text] of Object.entries(files)) writeFileSync(join(staging, name), text);
    for (const name of Object.keys(files)) renameSync(join(staging, name), join(folder, name));
  } catch (error) {
    if (created) rmSync(created, { recursive: true, force: true });
    // The user knows nothing of the staging folder.
    throw error instanceof Error && 'path' in error ? Object.assign(error, { path: folder }) : error;
  } finally {
    if (staging) rmSync(staging, { recursive: true, force: true });
    process.off('SIGINT', hold);
  }
}
