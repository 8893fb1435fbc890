// Bundles src into dist. Everything but the native keyring is bundled, which halves the start-up time.
import { chmodSync, cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { thirdPartyNotices } from './notices.mjs';
import { charsetTablesAsFiles, leaveOutUnused } from './slim-bundle.mjs';

/** `import tools from 'all-tools'` gives every file in src/mcp/tools, so a new tool is one new file. */
const allTools = {
  name: 'all-tools',
  setup(bundler) {
    bundler.onResolve({ filter: /^all-tools$/ }, () => ({ path: 'all-tools', namespace: 'generated' }));
    bundler.onLoad({ filter: /./, namespace: 'generated' }, () => {
      const files = readdirSync('src/mcp/tools')
        .filter((file) => /^[a-z][a-z-]*\.ts$/.test(file))
        .sort();
      const imports = files.map((file, n) => `import { tool as tool${n} } from './${file}';`);
      const contents = `${imports.join('\n')}\nexport default [${files.map((_, n) => `tool${n}`)}];`;
      return { contents, resolveDir: 'src/mcp/tools' };
    });
  },
};

rmSync('dist', { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: {
    'email-mcp': 'src/cli/main.ts',
    'keyring-helper': 'src/accounts/keyring/helper-process.ts',
    'content-thread': 'src/content/background/thread.ts',
    'document-worker': 'src/content/files/sandbox/worker.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  minifyWhitespace: true,
  lineLimit: 2000,
  legalComments: 'none',
  external: ['@napi-rs/keyring'],
  banner: {
    js: "import{createRequire as __requireFrom}from'node:module';const require=__requireFrom(import.meta.url);",
  },
  plugins: [allTools, leaveOutUnused, charsetTablesAsFiles],
  metafile: true,
  logLevel: 'warning',
});
chmodSync('dist/email-mcp.js', 0o755);
cpSync('node_modules/@embedpdf/pdfium/dist/pdfium.wasm', 'dist/wasm/pdfium.wasm');
cpSync('node_modules/@imagemagick/magick-wasm/dist/x86/magick.wasm', 'dist/wasm/magick.wasm');
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', thirdPartyNotices(metafile));
