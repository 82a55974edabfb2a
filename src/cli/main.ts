#!/usr/bin/env node
import { createRequire } from 'node:module';

// Scripts call `sum` on many small files, where loading sixty modules one by one would be most of its time.
if (process.argv[2] === 'sum') createRequire(import.meta.url)('./sum-program.cjs');
else (await import('./program.js')).runProgram((name) => import(`./commands/${name}.js`));
