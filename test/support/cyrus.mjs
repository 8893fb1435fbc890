import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CYRUS_ROOT } from '../../scripts/system-packages.mjs';
import { PASSWORD } from './dovecot.mjs';
import { daemon, freePort, giveToMailUser, greets, mailGroup, mailUser, temporaryFolder, until } from './system.mjs';

/** A real Cyrus on loopback, in its classic layout: every mailbox is `INBOX.` and a name with dots. */
export async function startCyrus() {
  const [folder, port] = [temporaryFolder(), await freePort()];
  const under = (path) => join(CYRUS_ROOT, path);
  const [architecture] = readdirSync(under('usr/lib')).filter((name) => name.includes('linux'));
  const libraries = [`usr/lib/${architecture}`, `lib/${architecture}`, 'usr/lib/cyrus'].map(under);
  const env = { LD_LIBRARY_PATH: libraries.join(':'), SASL_PATH: `${libraries[0]}/sasl2` };
  const [config, services, users] = ['imapd.conf', 'cyrus.conf', 'sasldb'].map((name) => join(folder, name));
  for (const name of ['db', 'socket', 'proc', 'lock', 'spool']) mkdirSync(join(folder, name));
  const settings = {
    configdirectory: folder,
    proc_path: join(folder, 'proc'),
    mboxname_lockpath: join(folder, 'lock'),
    defaultpartition: 'default',
    'partition-default': join(folder, 'spool'),
    cyrus_user: mailUser(),
    cyrus_group: mailGroup(),
    servername: 'localhost',
    virtdomains: 'off',
    allowplaintext: 'yes',
    sasl_pwcheck_method: 'auxprop',
    sasl_auxprop_plugin: 'sasldb',
    sasl_sasldb_path: users,
    autocreate_quota: 0,
    altnamespace: 'no',
    unixhierarchysep: 'no',
    munge8bit: 'no',
  };
  writeFileSync(
    config,
    Object.entries(settings)
      .map(([name, value]) => `${name}: ${value}\n`)
      .join(''),
  );
  const program = (name) => `${under(`usr/lib/cyrus/bin/${name}`)} -C ${config}`;
  writeFileSync(
    services,
    `START {\nrecover cmd="${program('ctl_cyrusdb')} -r"\n}\nSERVICES {\nimap cmd="${program('imapd')}" listen="127.0.0.1:${port}" proto="tcp4" prefork=1\n}\n`,
  );
  giveToMailUser(folder);
  // When it stops, it signals its whole process group, so it gets one of its own.
  daemon(under('usr/lib/cyrus/bin/master'), ['-C', config, '-M', services, '-p', join(folder, 'master.pid')], {
    env,
    detached: true,
  });
  await until('Cyrus greets', () => greets(port));
  let count = 0;
  return {
    port,
    password: PASSWORD,
    pathOf: (name) => (name === 'INBOX' ? name : `INBOX.${name.replaceAll('/', '.')}`),
    newUser() {
      const user = `user${++count}`;
      execFileSync(under('usr/sbin/saslpasswd2'), ['-p', '-c', '-f', users, '-u', 'localhost', user], {
        env,
        input: PASSWORD,
      });
      giveToMailUser(users);
      return user;
    },
  };
}
