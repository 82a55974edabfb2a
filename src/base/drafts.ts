// Names for temporary files and folders that say whose they are, so that what a killed run left can go.
import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Where a process id means one process. Containers and cloned machines can share a host's name. */
function processSpace(): string {
  const boot = attempt(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8'));
  const namespace = attempt(() => readlinkSync('/proc/self/ns/pid'));
  return createHash('sha256').update([hostname(), boot, namespace].join()).digest('hex').slice(0, 16);
}

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

const swept = new Set<string>();

/**
 * An unused path in the folder. Drafts there whose process has ended are removed first. Those of another
 * host stay, since their process may be alive.
 */
export function draftIn(folder: string): string {
  const prefix = `.accumulus-${processSpace()}-`;
  for (const name of (!swept.has(folder) && attempt(() => readdirSync(folder))) || []) {
    const pid = name.startsWith(prefix) && /^(\d+)-[\da-f]+\.tmp$/.exec(name.slice(prefix.length))?.[1];
    if (pid && hasEnded(Number(pid))) attempt(() => rmSync(join(folder, name), { recursive: true }));
  }
  swept.add(folder);
  return join(folder, `${prefix}${process.pid}-${randomBytes(6).toString('hex')}.tmp`);
}
