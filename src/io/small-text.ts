import { openBytes } from './bytes/open.js';
import { MIB } from './limits.js';
import { asciiCompatible, decodeText } from './text/encoding.js';

const LARGEST = 4 * MIB;

/** All of a short text file, in whatever encoding it was saved. */
export async function readText(path: string): Promise<string> {
  const stream = await asciiCompatible(await openBytes(path));
  const bytes = await stream.take(LARGEST + 1);
  if (bytes.length > LARGEST) throw stream.fault(`the file is over the limit of ${LARGEST / MIB} MiB`);
  return decodeText(bytes, 0, bytes.length);
}

/** The same, with the name that messages call it by. */
export async function readSource(path: string): Promise<{ name: string; text: string }> {
  return { name: path === '-' ? 'standard input' : path, text: await readText(path) };
}
