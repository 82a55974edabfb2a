import { asic } from './asic.js';
import { ecp5 } from './ecp5.js';
import { gates } from './gates.js';
import { ice40 } from './ice40.js';
import type { Target } from './target.js';
import { xc7 } from './xc7.js';
import { xcup } from './xcup.js';

export { type Cost, gateInputs, levelDelay, type Target } from './target.js';

/** Every target. A new one is a file and an entry here. */
export const TARGETS = { xc7, ice40, ecp5, gates, xcup, asic } satisfies Record<string, Target>;

export type TargetName = keyof typeof TARGETS;
export const TARGET_NAMES = Object.keys(TARGETS) as TargetName[];
export const USUAL_TARGET: TargetName = 'xc7';
