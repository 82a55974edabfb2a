import { pipeline, type Transform } from 'node:stream';
import { createGunzip, createGzip, createInflateRaw } from 'node:zlib';
import { InputError } from '../../base/errors.js';
import { CHUNK_BYTES } from './stream.js';

function through(
  chunks: AsyncIterable<Uint8Array | string>,
  transform: Transform,
): AsyncIterable<Uint8Array> {
  // An error also ends the iteration over the last stream, which is where callers see it.
  return pipeline(chunks, transform, () => {});
}

export async function* decompressed(
  chunks: AsyncIterable<Uint8Array>,
  method: 'gzip' | 'deflate',
  name: string,
): AsyncGenerator<Uint8Array> {
  try {
    yield* through(chunks, (method === 'gzip' ? createGunzip : createInflateRaw)({ chunkSize: CHUNK_BYTES }));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    throw new InputError(
      `${name}: the compressed data is ${code === 'Z_BUF_ERROR' ? 'cut off' : `damaged (${message})`}`,
    );
  }
}

export function gzipped(chunks: AsyncIterable<Uint8Array | string>): AsyncIterable<Uint8Array> {
  return through(chunks, createGzip());
}
