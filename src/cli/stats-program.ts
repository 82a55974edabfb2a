// The build bundles this into stats-program.cjs: see scripts/bundle-commands.js.
import { runProgram } from './program.js';

runProgram(() => import('./commands/stats.js'));
