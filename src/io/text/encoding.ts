import { isUtf8 } from 'node:buffer';
import { ByteStream } from '../bytes/stream.js';

/**
 * The text after its byte-order mark, with UTF-16 turned into UTF-8. Other encodings are left as they are:
 * digits and delimiters are the same bytes in all of them.
 */
export async function asciiCompatible(stream: ByteStream): Promise<ByteStream> {
  const start = (await stream.peek(4)).toString('latin1');
  if (start.startsWith('\xff\xfe\0\0') || start.startsWith('\0\0\xfe\xff')) {
    throw stream.fault('this is UTF-32 text; save it as UTF-8');
  }
  if (start.startsWith('\xef\xbb\xbf')) await stream.skip(3);
  const zeros = [...start].map((byte) => (byte === '\0' ? 0 : 1)).join('');
  if (start.startsWith('\xff\xfe') || zeros === '1010')
    return new ByteStream(stream.name, fromUtf16(stream, 'utf-16le'));
  if (start.startsWith('\xfe\xff') || zeros === '0101')
    return new ByteStream(stream.name, fromUtf16(stream, 'utf-16be'));
  return stream;
}

async function* fromUtf16(stream: ByteStream, encoding: string): AsyncGenerator<Uint8Array> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of stream.rest()) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}

/** A piece of text as UTF-8, or as Windows-1252 where it is not that. */
export function decodeText(bytes: Buffer, start: number, end: number): string {
  const text = bytes.toString('utf8', start, end);
  if (!text.includes('\ufffd') || isUtf8(bytes.subarray(start, end))) return text;
  // Without `stream`, some versions of Node decode Latin-1 instead.
  return new TextDecoder('windows-1252').decode(bytes.subarray(start, end), { stream: true });
}
