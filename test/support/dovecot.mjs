import { mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  daemon,
  freePort,
  giveToMailUser,
  greets,
  isRoot,
  mailGroup,
  mailUser,
  makeCertificate,
  temporaryFolder,
  until,
} from './system.mjs';

export const PASSWORD = 'correct-horse-7';
export const MBOX = 'mail_location = mbox:~/mail\nmbox_very_dirty_syncs = yes';

/** A real Dovecot on loopback. Any user name logs in with `password`, and has a mailbox of its own. */
export async function startDovecot({ password = PASSWORD, certificate = makeCertificate(), config = '', passdb } = {}) {
  const folder = temporaryFolder();
  const mail = join(folder, 'mail');
  mkdirSync(mail);
  giveToMailUser(mail);
  const [port, tlsPort] = [await freePort(), await freePort()];
  const asUser = `default_login_user = ${mailUser()}\ndefault_internal_user = ${mailUser()}\ndefault_internal_group = ${mailGroup()}`;
  const block = (name, ...lines) => `${name} {\n${lines.join('\n')}\n}`;
  const settings = [
    `base_dir = ${folder}/run`,
    `state_dir = ${folder}/state`,
    `log_path = ${folder}/log`,
    'listen = 127.0.0.1',
    'protocols = imap',
    `ssl_cert = <${certificate.certFile}`,
    `ssl_key = <${certificate.keyFile}`,
    'auth_failure_delay = 0',
    'mail_location = maildir:~/mail',
    'maildir_very_dirty_syncs = yes',
    'mail_fsync = never',
    'mail_max_userip_connections = 100',
    'first_valid_uid = 1',
    isRoot ? '' : asUser,
    block('namespace inbox', 'inbox = yes', 'separator = /'),
    passdb ??
      block('passdb', 'driver = static', `args = password={PLAIN.b64}${Buffer.from(password).toString('base64')}`),
    block('userdb', 'driver = static', `args = uid=${mailUser()} gid=${mailGroup()} home=${mail}/%u`),
    // Without the penalty socket, a wrong password does not slow down the logins after it.
    block('service anvil', 'chroot =', block('unix_listener anvil-auth-penalty', 'mode = 0')),
    block(
      'service imap-login',
      'chroot =',
      block('inet_listener imap', `port = ${port}`),
      block('inet_listener imaps', `port = ${tlsPort}`),
    ),
    config,
  ];
  writeFileSync(join(folder, 'dovecot.conf'), `${settings.join('\n')}\n`);

  let running;
  const start = async () => {
    running = daemon('/usr/sbin/dovecot', ['-F', '-c', join(folder, 'dovecot.conf')]);
    await until('Dovecot greets', () => greets(port));
  };
  await start();
  let users = 0;
  return {
    port,
    tlsPort,
    password,
    certificate,
    newUser: () => `user${++users}@example.org`,
    log: () => readFileSync(join(folder, 'log'), 'utf8'),
    restart: () => running.stop().then(start),
    /** Fills a mailbox far faster than APPEND can. UIDs count from 1. */
    writeMaildir(user, mailbox, count, messageAt) {
      const box = join(mail, user, 'mail', mailbox === 'INBOX' ? '' : `.${mailbox}`);
      for (const part of ['cur', 'new', 'tmp']) mkdirSync(join(box, part), { recursive: true });
      const list = [`3 V1 N${count + 1}`];
      for (let uid = 1; uid <= count; uid++) {
        const { raw, date, flags = '' } = messageAt(uid);
        const file = join(box, 'cur', `${uid}.test:2,${flags}`);
        writeFileSync(file, raw);
        if (date) utimesSync(file, date, date);
        list.push(`${uid} :${uid}.test`);
      }
      writeFileSync(join(box, 'dovecot-uidlist'), `${list.join('\n')}\n`);
    },
    /** The same for the INBOX of a server started with MBOX. One file costs less than 100,000. */
    writeMbox(user, count, messageAt) {
      const entries = Array.from({ length: count }, (_, n) => {
        const { raw, date, flags = '' } = messageAt(n + 1);
        const [weekday, day, month, year, time] = date.toUTCString().split(/,? /);
        const status = flags.includes('S') ? 'RO' : 'O';
        return `From test ${weekday} ${month} ${day} ${time} ${year} +0000\nStatus: ${status}\n${raw}\n`;
      });
      mkdirSync(join(mail, user, 'mail'), { recursive: true });
      writeFileSync(join(mail, user, 'mail', 'inbox'), entries.join('').replaceAll('\r', ''));
    },
    /** Call after the last write. */
    handOver: (user = '') => giveToMailUser(join(mail, user)),
  };
}
