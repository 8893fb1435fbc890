import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { daemon, temporaryFolder, until } from './system.mjs';

const execute = promisify(execFile);

/** A session bus of the test's own. It starts no service by itself. */
export async function startBus() {
  const [home, runtimeDir] = [temporaryFolder(), join(temporaryFolder(), 'run')];
  mkdirSync(runtimeDir, { mode: 0o700 });
  const address = `unix:path=${runtimeDir}/bus`;
  const policy = '<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/>';
  writeFileSync(
    join(home, 'bus.conf'),
    `<busconfig><type>session</type><listen>${address}</listen><policy context="default">${policy}</policy></busconfig>`,
  );
  daemon('dbus-daemon', [`--config-file=${home}/bus.conf`, '--nofork']);
  await until('the bus is up', () => existsSync(`${runtimeDir}/bus`));
  const variables = { HOME: home, XDG_RUNTIME_DIR: runtimeDir, DBUS_SESSION_BUS_ADDRESS: address };
  const env = { ...variables, PATH: process.env.PATH, QT_QPA_PLATFORM: 'offscreen', LC_ALL: 'C.UTF-8' };
  const send = (destination, ...message) =>
    execute('dbus-send', ['--session', '--print-reply', `--dest=${destination}`, ...message], { env }).then(
      ({ stdout }) => stdout,
      () => '',
    );

  /** Reads and writes the keyring directly, as another program would. */
  const direct = async (expression, ...args) => {
    const script = `const { Entry, findCredentials } = require('@napi-rs/keyring');
      const [user, value, service] = JSON.parse(process.argv[1]);
      const entry = () => new Entry(service ?? 'email-mcp', user, { linux: { store: 'secret-service' } });
      for (let tries = 1; ; tries++) try { console.log(JSON.stringify(${expression} ?? null)); break; } catch (error) { if (tries > 4) throw error; }`;
    return JSON.parse((await execute(process.execPath, ['-e', script, JSON.stringify(args)], { env })).stdout);
  };
  return {
    variables,
    env,
    send,
    get: (user) => direct('entry().getPassword()', user),
    set: (user, value, service) => direct('entry().setPassword(value)', user, value, service),
    setBytes: (user, bytes) => direct('entry().setSecret(Uint8Array.from(value))', user, bytes),
    all: (service) => direct('findCredentials(user)', service),
  };
}

const SECRETS = 'org.freedesktop.secrets';
const hasCollection = async (bus) =>
  /boolean false/.test(
    await bus.send(
      SECRETS,
      '/org/freedesktop/secrets/aliases/default',
      'org.freedesktop.DBus.Properties.Get',
      'string:org.freedesktop.Secret.Collection',
      'string:Locked',
    ),
  );

export async function startGnomeKeyring() {
  const bus = await startBus();
  daemon('gnome-keyring-daemon', ['--foreground', '--unlock', '--components=secrets'], {
    env: bus.env,
    input: 'keyring password',
  });
  await until('gnome-keyring is unlocked', () => hasCollection(bus));
  const lock = () =>
    bus.send(
      SECRETS,
      '/org/freedesktop/secrets',
      'org.freedesktop.Secret.Service.Lock',
      'array:objpath:/org/freedesktop/secrets/collection/login',
    );
  return { ...bus, lock };
}

export async function startKWallet({ withWallet = true } = {}) {
  const bus = await startBus();
  mkdirSync(join(bus.env.HOME, '.config'));
  writeFileSync(join(bus.env.HOME, '.config', 'kwalletrc'), '[Wallet]\nFirst Use=false\nDefault Wallet=kdewallet\n');
  const call = (method, ...args) =>
    bus.send('org.kde.kwalletd5', '/modules/kwalletd5', `org.kde.KWallet.${method}`, ...args);
  const lock = () => call('close', 'string:kdewallet', 'boolean:true');
  const launch = async () => {
    const running = daemon('kwalletd5', [], { env: bus.env });
    await until('KWallet answers', () => call('isEnabled'));
    if (!withWallet) return running;
    // What a login through PAM does: opens or creates the wallet from a key, with no dialog.
    await call('pamOpen', 'string:kdewallet', `array:byte:${Array(56).fill(7)}`, 'int32:0');
    await until('the wallet is open', async () => /true/.test(await call('isOpen', 'string:kdewallet')));
    return running;
  };
  const first = await launch();
  if (withWallet) {
    // A wallet made that way is offered over Secret Service only after a restart.
    await lock();
    await first.stop();
    await launch();
  }
  return { ...bus, lock };
}
