// Joins all that `accumulus sum` needs into one file. It is CommonJS so that Node's own modules, such as
// zlib, still load only when they are used.
import { buildSync } from 'esbuild';

buildSync({
  entryPoints: ['dist/cli/sum-program.js'],
  outfile: 'dist/cli/sum-program.cjs',
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20',
  define: { 'import.meta.url': 'moduleUrl' },
  banner: { js: `'use strict';\nconst moduleUrl = require('node:url').pathToFileURL(__filename).href;` },
  logLevel: 'warning',
});
