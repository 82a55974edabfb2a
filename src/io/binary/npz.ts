import type { ByteStream } from '../bytes/stream.js';
import type { Request, Source } from '../source.js';
import { chooseTensor } from './choose-tensor.js';
import { openNpy } from './npy.js';
import { ZipArchive } from './zip.js';

const SUFFIX = '.npy';

export async function openNpz(
  stream: ByteStream,
): Promise<{ names: string[]; open(request: Request): Promise<Source> }> {
  const archive = await ZipArchive.open(stream);
  const names = archive.names
    .filter((name) => name.endsWith(SUFFIX))
    .map((name) => name.slice(0, -SUFFIX.length));
  if (names.length === 0) {
    throw stream.fault(
      'this archive holds no .npy array; save a workbook as CSV, and a PyTorch file as safetensors',
    );
  }
  async function open(request: Request): Promise<Source> {
    const asked = request.tensor;
    const name = chooseTensor(
      stream,
      names,
      names.find((known) => known + SUFFIX === asked && !names.includes(asked)) ?? asked,
    );
    const source = await openNpy(archive.member(name + SUFFIX, `${stream.name}:${name}`), request);
    return { ...source, tensor: name };
  }
  return { names, open };
}
