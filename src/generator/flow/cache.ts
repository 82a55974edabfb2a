import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';

const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

function cacheFolder(): string {
  const { ACCUMULUS_CACHE, XDG_CACHE_HOME } = process.env;
  return ACCUMULUS_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'accumulus');
}

/** A result that is kept between runs. A cache that is damaged or cannot be written only costs time. */
export class CacheEntry<T> {
  private readonly path: string;

  /** `key` holds everything that the result depends on. */
  constructor(kind: string, key: unknown) {
    this.path = join(cacheFolder(), kind, `${sha256(JSON.stringify(key))}.json`);
  }

  read(): T | undefined {
    try {
      const { check, value } = JSON.parse(readFileSync(this.path, 'utf8'));
      return check === sha256(JSON.stringify(value)) ? value : undefined;
    } catch {
      return undefined;
    }
  }

  write(value: T): T {
    const draft = `${this.path}.${randomUUID()}`;
    let isDrafted = false;
    try {
      mkdirSync(dirname(this.path), { recursive: true });
      isDrafted = true;
      writeFileSync(draft, JSON.stringify({ check: sha256(JSON.stringify(value)), value }));
      renameSync(draft, this.path);
    } catch {
      if (isDrafted) rmSync(draft, { force: true });
    }
    return value;
  }
}
