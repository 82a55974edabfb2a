import { openBytes } from '../io/bytes/open.js';
import { asciiCompatible, decodeText } from '../io/text/encoding.js';
import type { Source } from '../machines/assembler/lexer.js';

const LARGEST_SOURCE = 2 ** 22;

export async function readSource(path: string): Promise<Source> {
  const stream = await asciiCompatible(await openBytes(path));
  const bytes = await stream.take(LARGEST_SOURCE + 1);
  if (bytes.length > LARGEST_SOURCE)
    throw stream.fault(`the program is over the limit of ${LARGEST_SOURCE >> 20} MiB`);
  return { name: path === '-' ? 'standard input' : path, text: decodeText(bytes, 0, bytes.length) };
}
