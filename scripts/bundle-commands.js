// Joins all that `accumulus sum` needs into one file, and the same for `stats` and their threads. They
// are CommonJS so that Node's own modules, such as zlib, still load only when they are used.
import { buildSync } from 'esbuild';

buildSync({
  entryPoints: {
    'sum-program': 'dist/cli/sum-program.js',
    'sum-worker': 'dist/cli/sum-worker.js',
    'stats-program': 'dist/cli/stats-program.js',
    'stats-worker': 'dist/cli/stats/worker.js',
  },
  outdir: 'dist/cli',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  packages: 'external',
  external: ['./dist/libraries/*'],
  platform: 'node',
  target: 'node20',
  define: { 'import.meta.url': 'moduleUrl' },
  banner: { js: `'use strict';\nconst moduleUrl = require('node:url').pathToFileURL(__filename).href;` },
  logLevel: 'warning',
});
