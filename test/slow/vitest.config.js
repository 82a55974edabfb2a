import { defineConfig } from 'vitest/config';
import quick from '../../vitest.config.js';

export default defineConfig({
  test: {
    ...quick.test,
    include: ['test/slow/*.test.ts'],
    exclude: [],
    setupFiles: [...quick.test.setupFiles, 'sweep/setup.ts'],
  },
});
