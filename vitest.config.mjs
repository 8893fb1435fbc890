import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Most tests wait on servers and child processes, so more files than cores can run at once.
    maxWorkers: 3,
    setupFiles: ['test/support/setup.mjs'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    env: { TZ: 'Europe/Berlin' },
  },
});
