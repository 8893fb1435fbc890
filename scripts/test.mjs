// Everything that CI checks. Arguments go to Vitest: `npm test -- keyring` runs the files with that in their name.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { ensureCyrus, ensurePackages, KEYRINGS, SERVERS } from './system-packages.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

// npm and apt work side by side.
const built = once(spawn(process.execPath, ['scripts/prepare.mjs'], { stdio: 'inherit' }), 'exit');
try {
  ensurePackages([...SERVERS, ...KEYRINGS]);
  ensureCyrus();
} finally {
  if ((await built)[0] !== 0) process.exit(1);
}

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
