import { defineConfig } from 'vitest/config';
import quick from '../vitest.config.js';

export default defineConfig({
  test: {
    ...quick.test,
    include: ['sweep/**/*.test.ts'],
    setupFiles: [...quick.test.setupFiles, 'sweep/setup.ts'],
    testTimeout: 4 * 3600_000,
  },
});
