import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, afterEach } from 'vitest';

fc.configureGlobal({ seed: 20_260_101, numRuns: 200 });

// Tests neither read nor fill the user's cache.
const cache = mkdtempSync(join(tmpdir(), 'accumulus-cache-'));
process.env.ACCUMULUS_CACHE = cache;
afterAll(() => rmSync(cache, { recursive: true, force: true }));

// A worker that runs synchronous tests for a minute on end misses Vitest's replies, which fails the run.
afterEach(() => setImmediate());
