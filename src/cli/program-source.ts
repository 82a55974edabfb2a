import { readText } from '../io/small-text.js';
import type { Source } from '../machines/assembler/lexer.js';

export async function readSource(path: string): Promise<Source> {
  return { name: path === '-' ? 'standard input' : path, text: await readText(path) };
}
