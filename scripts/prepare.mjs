// Installs the build tools where they are missing, then builds. It imports nothing from npm before that.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const manifest = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
const { dependencies, devDependencies } = manifest('.');
const isInstalled = ([name, version]) =>
  existsSync(`node_modules/${name}/package.json`) && manifest(`node_modules/${name}`).version === version;

if (!Object.entries({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  console.error('Installing the npm packages that the build needs.');
  // A global install from git runs this script without dev dependencies, and hands its own flags down.
  execSync(
    'npm install --prefix . --global=false --dry-run=false --include=dev --ignore-scripts --no-save --no-audit --no-fund',
    {
      stdio: ['ignore', 2, 2],
    },
  );
}
await import('./build.mjs');
