import { existsSync } from 'node:fs';

/** Splits `FILE:NAME`. Either part may hold colons, so the longest start that is a file wins. */
export function splitOperand(operand: string): { path: string; selection?: string } {
  if (existsSync(operand)) return { path: operand };
  for (let colon = operand.lastIndexOf(':'); colon > 0; colon = operand.lastIndexOf(':', colon - 1)) {
    const path = operand.slice(0, colon);
    if (path === '-' || existsSync(path)) return { path, selection: operand.slice(colon + 1) };
  }
  return { path: operand };
}

/** In lower case, without its dot, and looking through `.gz`. */
export function extensionOf(path: string): string {
  return /\.([^./\\]+)$/.exec(path.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? '';
}
