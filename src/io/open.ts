import { InputError, quote } from '../base/errors.js';
import type { Checkpoint } from './binary/checkpoint.js';
import { holdStream, openBytes } from './bytes/open.js';
import { type ByteStream, inMemory } from './bytes/stream.js';
import { extensionOf, splitOperand } from './operand.js';
import type { ReadOptions, Request, Source } from './source.js';
import { asciiCompatible } from './text/encoding.js';

type FileKind = 'npy' | 'npz' | 'safetensors' | 'index' | 'parquet' | 'arrow' | 'mtx' | 'table';

/** A file's kind and its bytes, with gzip and UTF-16 undone. The content decides, and then the extension. */
async function identify(path: string, options: ReadOptions): Promise<{ kind: FileKind; stream: ByteStream }> {
  const stream = await openBytes(path, options.onProgress, options.held);
  const start = (await stream.peek(9)).toString('latin1');
  if (start.startsWith('\x93NUMPY')) return { kind: 'npy', stream };
  if (start.startsWith('PK\x03\x04') || start.startsWith('PK\x05\x06')) return { kind: 'npz', stream };
  if (/^PAR[1E]/.test(start) && start[4] < ' ' && !/\s/.test(start[4])) return { kind: 'parquet', stream };
  if (start.startsWith('ARROW1\0') || start.startsWith('\xff\xff\xff\xff')) return { kind: 'arrow', stream };
  if (start.slice(5) === '\0\0\0{') return { kind: 'safetensors', stream };
  if (await stream.startsWith('version https://git-lfs')) {
    throw stream.fault('this is a Git LFS pointer; fetch the file itself with "git lfs pull"');
  }
  const extension = extensionOf(path);
  if (extension === 'npy' || extension === 'npz' || extension === 'safetensors' || extension === 'parquet')
    return { kind: extension, stream };
  const text = await asciiCompatible(stream);
  const opening = (await text.peek(64)).toString('latin1');
  if (/^\s*\{\s*"(?:metadata|weight_map)"/.test(opening) || /\.index\.json$/i.test(path))
    return { kind: 'index', stream: text };
  return {
    kind: /^\s*%%?matrixmarket/i.test(opening) || extension === 'mtx' ? 'mtx' : 'table',
    stream: text,
  };
}

/** A file whose kind is known. */
export interface OpenFile {
  /** The `NAME` of `FILE:NAME`. */
  readonly selection?: string;
  readonly checkpoint?: Checkpoint;
  /** The names of its tensors, where it has named ones. Any of them can then be opened, also from a pipe. */
  tensors?(): Promise<readonly string[]>;
  /** The values are as stored, or as `request.reading` reads text. */
  open(request: Request): Promise<Source>;
}

/** Opens `FILE` or `FILE:NAME`, and reads no more than its directory. */
export async function openFile(operand: string, options: ReadOptions): Promise<OpenFile> {
  if (options.codes !== undefined && options.values)
    throw new InputError('give --codes or --values, not both');
  const { path, selection } = splitOperand(operand);
  const { kind, stream } = await identify(path, options);
  const picks = ({ tensor, column = [] }: Request): readonly string[] =>
    selection !== undefined ? [selection] : tensor !== undefined ? [tensor] : column;
  const picking = (request: Request, most: number): Request => {
    if (request.keys?.length) throw stream.fault('it is not a table, so it has no keys to group by');
    const names = picks(request);
    if (names.length <= most) return { ...request, tensor: names[0] };
    throw stream.fault(`it is not a table, so ${names.map(quote).join(' and ')} cannot be picked from it`);
  };

  if (kind === 'table') {
    const { openTable } = await import('./text/table.js');
    return { selection, open: (request) => openTable(stream, { ...request, column: picks(request) }) };
  }
  if (kind === 'parquet' || kind === 'arrow') {
    // Columns are read side by side, so their reader reports the progress.
    const quiet = stream.file && (await openBytes(path, undefined, options.held)).file;
    const bytes = quiet ?? inMemory(await holdStream(stream));
    const { columnarSource } = await import('./columnar/source.js');
    const file = await (kind === 'parquet'
      ? (await import('./columnar/parquet.js')).openParquet(stream.name, bytes)
      : (await import('./columnar/arrow.js')).openArrow(stream.name, bytes));
    return {
      selection,
      open: async (request) => columnarSource(stream.name, file, { ...request, column: picks(request) }),
    };
  }
  if (kind === 'npy') {
    const { openNpy } = await import('./binary/npy.js');
    return { selection, open: async (request) => openNpy(stream, picking(request, 0)) };
  }
  if (kind === 'npz') {
    const { names, open } = await (await import('./binary/npz.js')).openNpz(stream);
    return { selection, tensors: async () => names, open: async (request) => open(picking(request, 1)) };
  }
  if (kind === 'mtx') {
    const { openMatrixMarket } = await import('./sparse/matrix-market.js');
    const { matrixSource } = await import('./sparse/compressed-rows.js');
    return {
      selection,
      open: async (request) => matrixSource(await openMatrixMarket(stream, picking(request, 0)), request),
    };
  }
  const { Checkpoint } = await import('./binary/checkpoint.js');
  const { openSafetensors, tensorsIn } = await import('./binary/safetensors.js');
  const checkpoint = await (kind === 'index'
    ? Checkpoint.ofIndex(stream, path, options)
    : Checkpoint.ofFile(stream, path));
  return {
    selection,
    checkpoint,
    tensors: () => tensorsIn(checkpoint, options),
    open: async (request) => openSafetensors(checkpoint, picking(request, 1)),
  };
}

export async function openSource(operand: string | OpenFile, request: Request): Promise<Source> {
  return (typeof operand === 'string' ? await openFile(operand, request) : operand).open(request);
}
