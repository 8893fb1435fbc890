// Everything that CI checks. Arguments go to Vitest: `npm test -- search` runs the files with that in their name.
import { spawnSync } from 'node:child_process';
import { ensureCyrus, ensurePackages, KEYRINGS, SERVERS } from './system-packages.mjs';

await import('./prepare.mjs');
ensurePackages([...SERVERS, ...KEYRINGS]);
ensureCyrus();

const steps = [
  ['node_modules/.bin/biome', 'ci', '--error-on-warnings'],
  ['node_modules/.bin/tsc'],
  [process.execPath, 'scripts/tool-reference.mjs', '--check'],
  [process.execPath, 'node_modules/vitest/vitest.mjs', 'run', ...process.argv.slice(2)],
];
for (const [command, ...args] of steps) {
  const { status, error } = spawnSync(command, args, { stdio: 'inherit' });
  if (error) console.error(error.message);
  if (status !== 0) process.exit(1);
}
