import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'vitest';
import { need } from './needs.js';

/** Where `.ci/run` keeps its environment. */
const OWN = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'accumulus/python/bin/python3');

/** A function that runs a Python script and returns what it printed. Skips the test where a module is absent. */
export function needPython(context, ...modules) {
  const python = existsSync(OWN) ? OWN : 'python3';
  const probe = `import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))`;
  const { status } = spawnSync(python, ['-c', probe, ...modules]);
  need(context, status === 0, `Python with ${modules.join(', ')} is not installed`);
  return (script, options = {}) => {
    const result = spawnSync(python, ['-c', script], { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
    expect(result.status, result.stderr).toBe(0);
    return result.stdout;
  };
}
