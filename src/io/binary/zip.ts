import zlib from 'node:zlib';
import { crc32 } from '../../base/crc32.js';
import { quote } from '../../base/errors.js';
import { decompressed } from '../bytes/compression.js';
import { ByteStream, type Seekable } from '../bytes/stream.js';
import { Limit, MIB } from '../limits.js';

// Field offsets are those of PKWARE's APPNOTE.TXT, section 4.3.
const Signature = {
  member: 0x04034b50,
  entry: 0x02014b50,
  end: 0x06054b50,
  end64: 0x06064b50,
  locator64: 0x07064b50,
};
const Size = { member: 30, entry: 46, end: 22, end64: 56, locator64: 20, comment: 0xffff };
const Method = { stored: 0, deflated: 8 };
const IN_ZIP64 = 0xffff_ffff;

interface Member {
  readonly method: number;
  readonly checksum: number;
  readonly storedSize: number;
  readonly offset: number;
}

/** A zip file whose members are streamed, so that one of any size takes little memory. */
export class ZipArchive {
  private readonly members = new Map<string, Member>();

  static async open(stream: ByteStream): Promise<ZipArchive> {
    if (stream.file) return new ZipArchive(stream, stream.file);
    const bytes = await stream.take(Limit.pipedBytes + 1);
    if (bytes.length > Limit.pipedBytes) {
      throw stream.fault(`a piped or gzipped archive is limited to ${Limit.pipedBytes / MIB} MiB`);
    }
    return new ZipArchive(stream, {
      size: bytes.length,
      read: (at, length) => bytes.subarray(at, at + length),
    });
  }

  private constructor(
    private readonly stream: ByteStream,
    private readonly file: Seekable,
  ) {
    const directory = this.directory();
    for (let at = 0; at < directory.length; ) at += this.addEntry(directory.subarray(at));
  }

  get names(): string[] {
    return [...this.members.keys()];
  }

  /** The bytes of a member, in a stream called `label`. Its checksum is checked at their end. */
  member(name: string, label: string): ByteStream {
    const { method, checksum, storedSize, offset } = this.members.get(name) as Member;
    if (method !== Method.stored && method !== Method.deflated) {
      throw this.stream.fault(`${quote(name)} is compressed by a method other than deflate`);
    }
    const header = this.record(this.file.read(offset, Size.member), 'member');
    const stored = new ByteStream(label, this.file);
    stored.position = offset + Size.member + header.readUInt16LE(26) + header.readUInt16LE(28);
    const chunks = stored.rest(storedSize);
    async function* checked(): AsyncGenerator<Uint8Array> {
      let crc = 0;
      for await (const chunk of method === Method.stored ? chunks : decompressed(chunks, 'deflate', label)) {
        // Node's own is quicker, but came only with 20.15.
        crc = (zlib.crc32 ?? crc32)(chunk, crc);
        yield chunk;
      }
      if (crc !== checksum) throw stored.fault('the data is damaged: its checksum does not match');
    }
    return new ByteStream(label, checked());
  }

  private directory(): Buffer {
    const reach = Size.locator64 + Size.end + Size.comment;
    const tail = this.file.read(Math.max(0, this.file.size - reach), reach);
    const at = tail.lastIndexOf('PK\x05\x06', -Size.end, 'latin1');
    if (at < 0) throw this.stream.fault('the archive is cut off: it has no directory at its end');
    const end = this.record(tail.subarray(at), 'end');
    let [size, offset] = [end.readUInt32LE(12), end.readUInt32LE(16)];
    const locator = at - Size.locator64;
    if (locator >= 0 && tail.readUInt32LE(locator) === Signature.locator64) {
      const end64 = this.record(this.file.read(long(tail, locator + 8), Size.end64), 'end64');
      [size, offset] = [long(end64, 40), long(end64, 48)];
    }
    if (offset + size > this.file.size) throw this.damaged();
    if (size > Limit.indexBytes)
      throw this.stream.fault(`its directory is over the limit of ${Limit.indexBytes / MIB} MiB`);
    return this.file.read(offset, size);
  }

  /** Returns the length of the entry at the start of `bytes`. */
  private addEntry(bytes: Buffer): number {
    const entry = this.record(bytes, 'entry');
    const nameEnd = Size.entry + entry.readUInt16LE(28);
    const extrasEnd = nameEnd + entry.readUInt16LE(30);
    let wide = zip64Fields(entry.subarray(nameEnd, extrasEnd));
    const [, storedSize, offset] = [24, 20, 42].map((at) => {
      if (entry.readUInt32LE(at) !== IN_ZIP64) return entry.readUInt32LE(at);
      if (wide.length < 8) throw this.damaged();
      const value = long(wide, 0);
      wide = wide.subarray(8);
      return value;
    });
    const member = { method: entry.readUInt16LE(10), checksum: entry.readUInt32LE(16), storedSize, offset };
    this.members.set(entry.toString('utf8', Size.entry, nameEnd), member);
    return extrasEnd + entry.readUInt16LE(32);
  }

  private record(bytes: Buffer, kind: keyof typeof Signature): Buffer {
    if (bytes.length < Size[kind] || bytes.readUInt32LE(0) !== Signature[kind]) throw this.damaged();
    return bytes;
  }

  private damaged(): Error {
    return this.stream.fault("the archive's directory is damaged");
  }
}

function long(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64LE(at));
}

function zip64Fields(extras: Buffer): Buffer {
  for (let at = 0; at + 4 <= extras.length; at += 4 + extras.readUInt16LE(at + 2)) {
    if (extras.readUInt16LE(at) === 1) return extras.subarray(at + 4);
  }
  return Buffer.alloc(0);
}
