// The stored tensors of one safetensors file, or of the shards that an index lists.
import { dirname, join } from 'node:path';
import { InputError, quote } from '../../base/errors.js';
import { openBytes } from '../bytes/open.js';
import { ByteStream, inMemory, type Seekable } from '../bytes/stream.js';
import { Limit, MIB } from '../limits.js';
import type { ReadOptions } from '../source.js';
import { readSafetensorsIndex, type SafetensorsIndex } from './safetensors-header.js';

/** One file, after its header. */
class DataFile {
  private start: number;

  private constructor(
    private stream: ByteStream,
    readonly index: SafetensorsIndex,
    readonly path: string,
  ) {
    this.start = stream.position;
  }

  static async open(stream: ByteStream, path: string): Promise<DataFile> {
    return new DataFile(stream, await readSafetensorsIndex(stream), path);
  }

  /** The data from `offset` on. A pipe gives this once. */
  async from(offset: number): Promise<ByteStream> {
    const { name, file } = this.stream;
    const stream = file ? new ByteStream(name, file) : this.stream;
    await stream.skip(this.start + offset - stream.position);
    return stream;
  }

  /** The data, for reading in any order. A pipe's is held in memory. */
  async seekable(): Promise<Seekable> {
    const { dataBytes } = this.index;
    if (!this.stream.file) {
      if (dataBytes > Limit.pipedBytes) {
        throw this.stream.fault(
          `piped or gzipped, it may hold ${Limit.pipedBytes / MIB} MiB at most here; save it as a plain file`,
        );
      }
      const bytes = await this.stream.takeExactly(dataBytes, 'its data');
      // Compressed data has its checksum at the end.
      await this.stream.skip(Number.POSITIVE_INFINITY);
      this.stream = new ByteStream(this.stream.name, inMemory(bytes));
      this.start = 0;
    }
    const file = this.stream.file as Seekable;
    return { size: dataBytes, read: (at, length) => file.read(this.start + at, length) };
  }
}

export interface StoredTensor {
  readonly name: string;
  readonly dtype: string;
  readonly shape: readonly number[];
  /** Where its bytes are in its file's data. */
  readonly start: number;
  readonly size: number;
  readonly file: DataFile;
}

export async function bytesOf({ file, start, size }: StoredTensor): Promise<Seekable> {
  const data = await file.seekable();
  return { size, read: (at, length) => data.read(start + at, Math.min(length, size - at)) };
}

export class Checkpoint {
  readonly names: readonly string[];

  /** A shard is opened only when one of its tensors is asked for. */
  private constructor(
    readonly name: string,
    private readonly homes: ReadonlyMap<string, () => Promise<DataFile>>,
    readonly isSharded = false,
  ) {
    this.names = [...homes.keys()];
  }

  static async ofFile(stream: ByteStream, path: string): Promise<Checkpoint> {
    const file = await DataFile.open(stream, path);
    const homes = [...file.index.entries.keys()].map((name) => [name, async () => file] as const);
    return new Checkpoint(stream.name, new Map(homes));
  }

  /** `model.safetensors.index.json`, as Hugging Face's libraries write it. */
  static async ofIndex(stream: ByteStream, path: string, { onProgress }: ReadOptions): Promise<Checkpoint> {
    const opened = new Map<string, Promise<DataFile>>();
    const open = (shard: string): Promise<DataFile> => {
      const shardPath = join(dirname(path), shard);
      const file =
        opened.get(shard) ??
        openBytes(shardPath, onProgress).then((bytes) => DataFile.open(bytes, shardPath));
      opened.set(shard, file);
      return file;
    };
    const homes = Object.entries(await readWeightMap(stream)).map(([name, shard]) => {
      if (typeof shard !== 'string' || /^[/\\]|(?:^|[/\\])\.\.[/\\]|\0/.test(shard))
        throw stream.fault(`the shard of ${quote(name)} is not a file in the index's own folder`);
      return [name, () => open(shard)] as const;
    });
    return new Checkpoint(stream.name, new Map(homes), true);
  }

  has(name: string): boolean {
    return this.homes.has(name);
  }

  async stored(name: string): Promise<StoredTensor> {
    const file = await (this.homes.get(name) as () => Promise<DataFile>)();
    const entry = file.index.entries.get(name);
    if (!entry) throw this.fault(`it lists ${quote(name)} in ${file.path}, which has no such tensor`);
    const [start, end] = entry.data_offsets;
    return { name, dtype: entry.dtype, shape: entry.shape, start, size: end - start, file };
  }

  fault(cause: string): InputError {
    return new InputError(`${this.name}: ${cause}`);
  }
}

async function readWeightMap(stream: ByteStream): Promise<Record<string, unknown>> {
  const bytes = await stream.take(Limit.shardIndexBytes + 1);
  if (bytes.length > Limit.shardIndexBytes)
    throw stream.fault(`the index is over the limit of ${Limit.shardIndexBytes / MIB} MiB`);
  let map: unknown;
  try {
    map = JSON.parse(bytes.toString())?.weight_map;
  } catch {
    throw stream.fault('the index is cut off, or is no longer JSON');
  }
  if (typeof map === 'object' && map !== null && !Array.isArray(map)) return map as Record<string, unknown>;
  throw stream.fault('it has no "weight_map", so it is not the index of a checkpoint');
}
