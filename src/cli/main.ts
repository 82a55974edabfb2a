#!/usr/bin/env node
import { createRequire } from 'node:module';

// Scripts call these on many small files, where loading sixty modules one by one would be most of the time.
const command = process.argv[2];
if (command === 'sum' || command === 'stats') createRequire(import.meta.url)(`./${command}-program.cjs`);
else (await import('./program.js')).runProgram((name) => import(`./commands/${name}.js`));
