import { closeSync, openSync, read, readSync, statSync } from 'node:fs';
import { InputError } from '../../base/errors.js';
import { Limit, MIB } from '../limits.js';
import { claimInput } from '../overwrite-guard.js';
import type { ReadOptions } from '../source.js';
import { fileError } from '../system-errors.js';
import { ByteStream, CHUNK_BYTES, inMemory, type Seekable } from './stream.js';

type OnProgress = ReadOptions['onProgress'];

const nameOf = (path: string): string => (path === '-' ? 'standard input' : path);

/** The bytes of a file, or of standard input for `-`, as they are stored. */
export function openStored(path: string, onProgress?: OnProgress): ByteStream {
  claimInput(path);
  if (path === '-') return new ByteStream(nameOf(path), pipeChunks(path, onProgress));
  try {
    const stats = statSync(path);
    const plain = stats.isFile() && stats.size > 0;
    return new ByteStream(
      path,
      plain ? plainFile(path, stats.size, onProgress) : pipeChunks(path, onProgress),
    );
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}

/** All that a pipe gives, for those who read it more than once. Undefined for a plain file. */
export async function holdPipe(path: string, onProgress?: OnProgress): Promise<Buffer | undefined> {
  const stream = openStored(path, onProgress);
  return stream.file ? undefined : holdStream(stream);
}

export async function holdStream(stream: ByteStream): Promise<Buffer> {
  const bytes = await stream.take(Limit.pipedBytes + 1);
  if (bytes.length <= Limit.pipedBytes) return bytes;
  throw stream.fault(`a pipe may give ${Limit.pipedBytes / MIB} MiB at most here; save it as a file`);
}

/** As `openStored`, with gzip undone. `held` is what `holdPipe` kept of it. */
export async function openBytes(path: string, onProgress?: OnProgress, held?: Buffer): Promise<ByteStream> {
  const stored = held ? new ByteStream(nameOf(path), inMemory(held)) : openStored(path, onProgress);
  if (!(await stored.startsWith('\x1f\x8b'))) return stored;
  const { decompressed } = await import('./compression.js');
  return new ByteStream(stored.name, decompressed(stored.rest(), 'gzip', stored.name));
}

/** Opens the file for each read, which costs little and leaves nothing for a caller to close. */
function plainFile(path: string, size: number, onProgress: OnProgress): Seekable {
  function readInto(position: number, bytes: Uint8Array): void {
    let file: number | undefined;
    try {
      file = openSync(path, 'r');
      for (let filled = 0; filled < bytes.length; ) {
        const count = readSync(file, bytes, filled, bytes.length - filled, position + filled);
        if (count === 0) throw new InputError(`${path} became shorter while it was read`);
        filled += count;
      }
    } catch (error) {
      throw fileError(error, 'read', path);
    } finally {
      if (file !== undefined) closeSync(file);
    }
    onProgress?.(position + bytes.length, size);
  }
  return {
    size,
    readInto,
    read(position, length) {
      const bytes = Buffer.allocUnsafeSlow(Math.max(0, Math.min(length, size - position)));
      readInto(position, bytes);
      return bytes;
    },
  };
}

async function* pipeChunks(path: string, onProgress: OnProgress): AsyncGenerator<Uint8Array> {
  const buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  let file = 0;
  try {
    if (path !== '-') file = openSync(path, 'r');
    for (let done = 0; ; ) {
      const count = await readWhenReady(file, buffer);
      if (count === 0) return;
      done += count;
      onProgress?.(done);
      yield Buffer.from(buffer.subarray(0, count));
    }
  } catch (error) {
    throw fileError(error, 'read', nameOf(path));
  } finally {
    if (file !== 0) closeSync(file);
  }
}

const RETRY_MS = 2;

/** Standard input may have been left non-blocking, and on Windows its end is an error. */
function readWhenReady(file: number, buffer: Buffer): Promise<number> {
  return new Promise((resolve, reject) => {
    const attempt = (): void =>
      read(file, buffer, 0, buffer.length, null, (error, count) => {
        if (error?.code === 'EAGAIN') setTimeout(attempt, RETRY_MS);
        else if (error && error.code !== 'EOF') reject(error);
        else resolve(error ? 0 : count);
      });
    attempt();
  });
}
