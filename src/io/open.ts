import { InputError, quote } from '../base/errors.js';
import { openBytes } from './bytes/open.js';
import type { ByteStream } from './bytes/stream.js';
import { extensionOf, splitOperand } from './operand.js';
import type { Request, Source } from './source.js';
import { asciiCompatible } from './text/encoding.js';

type FileKind = 'npy' | 'npz' | 'safetensors' | 'mtx' | 'table';

/** A file's kind and its bytes, with gzip and UTF-16 undone. The content decides, and then the extension. */
async function identify(path: string, request: Request): Promise<{ kind: FileKind; stream: ByteStream }> {
  const stream = await openBytes(path, request.onProgress, request.held);
  const start = (await stream.peek(9)).toString('latin1');
  if (start.startsWith('\x93NUMPY')) return { kind: 'npy', stream };
  if (start.startsWith('PK\x03\x04') || start.startsWith('PK\x05\x06')) return { kind: 'npz', stream };
  if (start.slice(5) === '\0\0\0{') return { kind: 'safetensors', stream };
  if (await stream.startsWith('version https://git-lfs')) {
    throw stream.fault('this is a Git LFS pointer; fetch the file itself with "git lfs pull"');
  }
  const extension = extensionOf(path);
  if (extension === 'npy' || extension === 'npz' || extension === 'safetensors')
    return { kind: extension, stream };
  const text = await asciiCompatible(stream);
  const banner = /^\s*%%?matrixmarket/i.test((await text.peek(64)).toString('latin1'));
  return { kind: banner || extension === 'mtx' ? 'mtx' : 'table', stream: text };
}

/** Opens `FILE` or `FILE:NAME`. The values are as stored, or as `request.reading` reads text. */
export async function openSource(operand: string, request: Request): Promise<Source> {
  if (request.codes !== undefined && request.values)
    throw new InputError('give --codes or --values, not both');
  const { path, selection } = splitOperand(operand);
  const { kind, stream } = await identify(path, request);
  const names =
    selection !== undefined
      ? [selection]
      : request.tensor !== undefined
        ? [request.tensor]
        : (request.column ?? []);
  if (kind === 'table')
    return (await import('./text/table.js')).openTable(stream, { ...request, column: names });

  if (names.length > (kind === 'npz' || kind === 'safetensors' ? 1 : 0)) {
    throw stream.fault(`it is not a table, so ${names.map(quote).join(' and ')} cannot be picked from it`);
  }
  const picked = { ...request, tensor: names[0] };
  if (kind === 'npy') return (await import('./binary/npy.js')).openNpy(stream, picked);
  if (kind === 'npz') return (await import('./binary/npz.js')).openNpz(stream, picked);
  if (kind === 'safetensors')
    return (await import('./binary/safetensors.js')).openSafetensors(stream, picked);
  const { openMatrixMarket } = await import('./sparse/matrix-market.js');
  const { matrixSource } = await import('./sparse/compressed-rows.js');
  return matrixSource(await openMatrixMarket(stream, request), request);
}
