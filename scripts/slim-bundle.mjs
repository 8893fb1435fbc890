// esbuild plugins that keep code which never runs, and tables that seldom do, out of the time to start.
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';

/** Imports that are replaced by stand-ins: who imports, what, and the names that it takes. */
const NEVER_RUN = [
  // The SDK checks JSON schemas only for forms that a server asks the user to fill in.
  [/sdk.dist.esm.server.index\.js$/, /ajv-provider\.js$/, ['AjvJsonSchemaValidator']],
  // ImapFlow only connects and logs in here. Its logger, proxies, decoders and other commands are unused.
  [/imapflow.dist.esm/, /^(pino|socks|libmime|iconv-lite|\.\/jp-decoder\.js)$/, ['SocksClient', 'JPDecoder']],
  [/imapflow.dist.esm/, /^\.\/download\.js$/, ['downloadMessage', 'downloadMessageParts']],
  [/imapflow.dist.esm.imap-commands\.js$/, /^\.\/commands\/(?!capability|starttls|login|authenticate)/, []],
];

export const leaveOutUnused = {
  name: 'leave-out-unused',
  setup(bundler) {
    bundler.onResolve({ filter: /./ }, ({ importer, path }) => {
      const rule = NEVER_RUN.findIndex(([from, what]) => from.test(importer) && what.test(path));
      return rule < 0 ? undefined : { path: String(rule), namespace: 'left-out' };
    });
    bundler.onLoad({ filter: /./, namespace: 'left-out' }, ({ path }) => {
      const names = ['default', ...NEVER_RUN[path][2]].map((name) => `leftOut as ${name}`);
      const fail = "throw new Error('This part of a library is left out of the bundle.')";
      return { contents: `function leftOut() { if (!new.target) ${fail}; } export { ${names} };` };
    });
    // The SDK builds a schema for every message of the protocol. Marked as pure, those that are not used are dropped.
    bundler.onLoad({ filter: /sdk.dist.esm.types\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(
        /^((?:export )?const \w+Schema =)([\s\S]*?);$(?=\n[^\s}])/gm,
        '$1 /* @__PURE__ */ (() => ($2))();',
      ),
    }));
    // These do nothing on import but do not say so. Saying it drops the parts that are never called.
    bundler.onResolve({ filter: /^\.\/(mail-parser|simple-parser)\.js$/ }, ({ path, resolveDir }) => ({
      path: `${resolveDir}/${path.slice(2)}`,
      sideEffects: false,
    }));
  },
};

/** iconv-lite requires each East Asian table when it is first needed. As files of their own, they are read only then. */
export const charsetTablesAsFiles = {
  name: 'charset-tables-as-files',
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/tables\/.*\.json$/ }, ({ path, resolveDir }) => {
      mkdirSync('dist/charsets', { recursive: true });
      copyFileSync(resolve(resolveDir, path), `dist/charsets/${basename(path)}`);
      return { path: `./charsets/${basename(path)}`, external: true };
    });
  },
};
