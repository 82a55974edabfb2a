// The build bundles this into sum-program.cjs: see scripts/bundle-commands.js.
import { runProgram } from './program.js';

runProgram(() => import('./commands/sum.js'));
