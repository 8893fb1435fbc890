// Installs the npm packages where they are missing, then builds. It imports nothing from npm before that.
import { execSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** Most of the download, and of no use to someone who only installs the package. */
const FOR_DEVELOPERS =
  /^(@anthropic-ai\/|@biomejs\/|@types\/|@lydell\/|(dns-packet|fast-check|fflate|gpt-tokenizer|hoodiecrow-imap|oidc-provider|smtp-server|typescript|vitest)$)/;

const manifest = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
const own = manifest('.');
const isPacking = process.env.npm_lifecycle_event === 'prepare';
const wanted = Object.entries({ ...own.dependencies, ...own.devDependencies }).filter(
  ([name]) => !(isPacking && FOR_DEVELOPERS.test(name)),
);
const isInstalled = ([name, version]) =>
  existsSync(`node_modules/${name}/package.json`) && manifest(`node_modules/${name}`).version === version;

function install(cwd) {
  console.error('Installing the npm packages that the build needs.');
  // A global install from git runs this script without dev dependencies, and hands its own flags down.
  execSync(
    'npm install --prefix . --global=false --dry-run=false --include=dev --ignore-scripts --no-save --no-audit --no-fund',
    { cwd, stdio: ['ignore', 2, 2] },
  );
}

/** npm has no flag for some of a manifest, so it gets a shorter one, with the same lock file. */
function installOnlyWanted() {
  const folder = mkdtempSync('.install-');
  try {
    writeFileSync(
      `${folder}/package.json`,
      JSON.stringify({ devDependencies: Object.fromEntries(wanted), overrides: own.overrides }),
    );
    copyFileSync('package-lock.json', `${folder}/package-lock.json`);
    install(folder);
    renameSync(`${folder}/node_modules`, 'node_modules');
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (isPacking && !existsSync('node_modules')) installOnlyWanted();
else if (!wanted.every(isInstalled)) install('.');
await import('./build.mjs');
