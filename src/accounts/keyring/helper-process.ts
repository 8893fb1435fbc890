// The process that keyring.ts starts. A keyring call can hang past any signal, and one failed connection spoils the
// process for good, so the calls are made here, where they can be killed.
import { messageOf } from '../../support/errors.ts';

export type KeyringRequest =
  | { action: 'list'; service: string }
  | { action: 'get' | 'delete'; service: string; user: string }
  | { action: 'set'; service: string; user: string; value: string };

export type KeyringReply = { value: string | null; names?: string[] } | { failure: string };

/** About 1 in 100 KWallet calls fails at random, and works on a new entry. */
const ATTEMPTS = 4;

async function perform(request: KeyringRequest): Promise<KeyringReply> {
  const { AsyncEntry, findCredentialsAsync } = await import('@napi-rs/keyring');
  if (request.action === 'list') {
    return { value: null, names: (await findCredentialsAsync(request.service)).map(({ account }) => account) };
  }
  // Without this option the library falls back to the kernel keyring, which a reboot empties.
  const entry = new AsyncEntry(request.service, request.user, { linux: { store: 'secret-service' } });
  if (request.action === 'set') await entry.setPassword(request.value);
  if (request.action === 'delete') await entry.deleteCredential();
  const value = (await entry.getPassword()) ?? null;
  const expected = request.action === 'set' ? request.value : null;
  if (request.action !== 'get' && (value || null) !== expected) throw new Error('the change did not read back');
  return { value };
}

async function performWithRetries(request: KeyringRequest): Promise<KeyringReply> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await perform(request);
    } catch (error) {
      const failure = messageOf(error);
      // Asking again would show the unlock prompt again.
      if (attempt === ATTEMPTS || /dismissed|locked|cancel/i.test(failure)) return { failure };
    }
  }
}

process.on('message', async (request: KeyringRequest) => process.send?.(await performWithRetries(request)));
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
