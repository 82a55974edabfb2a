import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** The build puts the grammar's bytes in this file's place. */
export const cGrammar: Uint8Array = readFileSync(
  createRequire(import.meta.url).resolve('tree-sitter-c/tree-sitter-c.wasm'),
);
