import { createRequire } from 'node:module';

/** Commander is CommonJS. Importing it would make Node parse it twice, at every start. */
export const commander: typeof import('commander') = createRequire(import.meta.url)('commander');
