import { once } from 'node:events';
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { beforeExit } from '../base/clean-up.js';
import { draftIn } from '../base/drafts.js';
import { claimOutput } from './overwrite-guard.js';
import { fileError } from './system-errors.js';

type Piece = string | Uint8Array;
type Pieces = Iterable<Piece> | AsyncIterable<Piece>;

/**
 * Writes a file whole or not at all: an error, a full disk or Ctrl-C leaves what was there before.
 * `-` is standard output.
 */
export async function writeWhole(path: string, content: Piece | Pieces): Promise<void> {
  const pieces = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
  try {
    if (path === '-') return await print(pieces);
    claimOutput(path);
    const existing = statSync(path, { throwIfNoEntry: false });
    if (!existing) await replace(path, pieces);
    // A device or a pipe must not be replaced.
    else if (!existing.isFile()) await withOpenFile(path, 'w', (file) => fill(file, pieces));
    else {
      // Renaming would replace a read-only file too.
      accessSync(path, constants.W_OK);
      await replace(realpathSync(path), pieces, existing.mode);
    }
  } catch (error) {
    throw fileError(error, 'write', path);
  }
}

/** As `writeWhole`, gzipped where the name ends in `.gz`. */
export async function writeContent(path: string, content: AsyncIterable<Piece>): Promise<void> {
  await writeWhole(
    path,
    /\.gz$/i.test(path) ? (await import('./bytes/compression.js')).gzipped(content) : content,
  );
}

/** Refuses a place that cannot or must not be written, before long work. Call it once for each output. */
export function checkWritable(path: string): void {
  if (path === '-') return;
  claimOutput(path, true);
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) closeSync(openSync(path, 'a'));
    if (existing) accessSync(path, constants.W_OK);
    // The draft is written beside the file.
    if (!existing || existing.isFile())
      accessSync(dirname(existing ? realpathSync(path) : path), constants.W_OK);
  } catch (error) {
    throw fileError(error, 'write', path);
  }
}

async function print(pieces: Pieces): Promise<void> {
  for await (const piece of pieces) if (!process.stdout.write(piece)) await once(process.stdout, 'drain');
}

async function replace(path: string, pieces: Pieces, mode?: number): Promise<void> {
  const draft = draftIn(dirname(path));
  const discard = (): void => rmSync(draft, { force: true });
  const release = beforeExit(discard);
  try {
    await withOpenFile(draft, 'wx', async (file) => {
      if (mode !== undefined) fchmodSync(file, mode);
      await fill(file, pieces);
      fsyncSync(file);
    });
    renameSync(draft, path);
  } finally {
    discard();
    release();
  }
}

async function withOpenFile(
  path: string,
  flags: string,
  use: (file: number) => Promise<void>,
): Promise<void> {
  const file = openSync(path, flags);
  try {
    await use(file);
  } finally {
    closeSync(file);
  }
}

async function fill(file: number, pieces: Pieces): Promise<void> {
  for await (const piece of pieces) {
    writeFileSync(file, piece);
    // A signal's handler only runs between turns of the event loop.
    await nextTurn();
  }
}
