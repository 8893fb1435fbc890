import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** The longest files start first, so that none runs on alone at the end. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const isLong = ({ moduleId }) => Number(/(package|faults|cost|keyring|setup)\.test/.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Most tests wait on servers and child processes, so more files than cores can run at once.
    maxWorkers: 3,
    // Loading the SDK and ImapFlow anew for each file would take a tenth of the run.
    isolate: false,
    sequence: { sequencer: LongestFirst },
    setupFiles: ['test/support/setup.mjs'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    env: { TZ: 'Europe/Berlin' },
  },
});
