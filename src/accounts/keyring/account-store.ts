import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import { UserError } from '../../support/errors.ts';
import { KEYRING_VALUE_CHARS } from '../../support/limits.ts';
import { jsonEscape, quoted } from '../../support/text.ts';
import { type Account, type AccountEntry, accountSchema, DEFAULT_ACCOUNT, setupCommand } from '../account.ts';
import { EntryError, KeyringError } from './failures.ts';
import { Keyring } from './keyring.ts';
import { withAccountsLock } from './lock.ts';
import { readRegister, writeRegister } from './register.ts';

const SERVICE = 'email-mcp';
/** Holds the pieces of an account that is too long for one entry. */
const PARTS_SERVICE = 'email-mcp-parts';
const NEWEST_FORMAT = 2;

const headSchema = z.object({
  version: z.int().min(1),
  parts: z.object({ generation: z.string(), count: z.int().min(1).max(100) }).optional(),
});

export class NewerFormatError extends UserError {}
export class UnreadableAccount extends UserError {}

/** Accounts in the OS keyring, one entry each. */
export class AccountStore {
  constructor(private readonly keyring = new Keyring()) {}

  /** Every account, `default` first. One that cannot be read is reported, and does not hide the others. */
  async readAll(seenBefore: string[] = []): Promise<AccountEntry[]> {
    // Listing never shows an unlock prompt, so a read goes first.
    const entries = [await this.readEntry(DEFAULT_ACCOUNT)];
    const names = new Set([...(await this.keyring.names(SERVICE)), ...readRegister().names, ...seenBefore]);
    names.delete(DEFAULT_ACCOUNT);
    for (const name of [...names].sort())
      entries.push(await this.readEntry(name).catch((error) => unreadable(name, error)));
    return entries.filter((entry) => entry !== undefined);
  }

  /** Throws if the whole keyring is out of reach. */
  async readEntry(name: string): Promise<AccountEntry | undefined> {
    try {
      const account = await this.read(name);
      return account && { name, account };
    } catch (error) {
      if (error instanceof EntryError) return unreadable(name, error);
      if (!(error instanceof UserError) || error instanceof KeyringError) throw error;
      return { name, error };
    }
  }

  /** Replaces an account with what `change` makes of the stored one, while no other process can. */
  update(name: string, change: (stored: Account | undefined) => Promise<Account>): Promise<Account> {
    return withAccountsLock(async () => {
      const entry = await this.readEntry(name);
      if (entry && 'error' in entry && entry.error instanceof NewerFormatError) throw entry.error;
      const stored = entry && 'account' in entry ? entry.account : undefined;
      const account = await change(stored);
      if (account !== stored) await this.write(account);
      return account;
    });
  }

  remove(name: string): Promise<void> {
    return withAccountsLock(async () => {
      await this.keyring.delete(SERVICE, name);
      writeRegister(readRegister().names.filter((other) => other !== name));
      await this.removeParts(name);
    });
  }

  private async read(name: string): Promise<Account | undefined> {
    const value = await this.keyring.get(SERVICE, name);
    if (value === null) return undefined;
    const head = headSchema.safeParse(parseJson(value));
    const version = z.object({ version: z.number() }).safeParse(parseJson(value)).data?.version ?? 0;
    if (version > NEWEST_FORMAT) {
      throw new NewerFormatError(
        `The account ${quoted(name)} was stored by a newer version of email-mcp, and is left as it is. Upgrade email-mcp to use it.`,
      );
    }
    const { generation, count = 0 } = head.data?.parts ?? {};
    let whole = count ? '' : value;
    for (let n = 0; n < count; n++)
      whole += (await this.keyring.get(PARTS_SERVICE, `${name}/${generation}/${n}`)) ?? '\0';
    const account = accountSchema.safeParse(parseJson(whole));
    if (head.success && account.success) return { ...account.data, name };
    // Another process may have replaced the pieces while they were being read.
    if ((await this.keyring.get(SERVICE, name)) !== value) return this.read(name);
    throw new UserError(`The stored account ${quoted(name)} is damaged. Run ${setupCommand(name)} to store it again.`);
  }

  /** New pieces are written under new names and the entry last, so an interruption leaves the old account whole. */
  private async write({ name, ...fields }: Account): Promise<void> {
    // A reader of format 1 would ignore a pin or a hidden mailbox, so it must refuse such an account instead.
    const version = fields.oauth || fields.fingerprint || fields.hiddenMailboxes?.length ? NEWEST_FORMAT : 1;
    const whole = asciiJson({ version, ...fields });
    const pieces = whole.match(new RegExp(`.{1,${KEYRING_VALUE_CHARS}}`, 'g')) ?? [];
    const parts = pieces.length > 1 ? { generation: randomBytes(4).toString('hex'), count: pieces.length } : undefined;
    if (parts) {
      for (const [n, piece] of pieces.entries())
        await this.keyring.set(PARTS_SERVICE, `${name}/${parts.generation}/${n}`, piece);
    }
    await this.keyring.set(SERVICE, name, parts ? asciiJson({ version: NEWEST_FORMAT, parts }) : whole);
    writeRegister([...readRegister().names, name]);
    // The account is stored by now. Pieces that stay are removed by the next write.
    await this.removeParts(name, parts?.generation).catch(() => {});
  }

  private async removeParts(name: string, keptGeneration?: string): Promise<void> {
    for (const part of await this.keyring.names(PARTS_SERVICE)) {
      const [owner, generation] = part.split('/');
      if (owner === name && generation !== keptGeneration) await this.keyring.delete(PARTS_SERVICE, part);
    }
  }
}

function unreadable(name: string, error: unknown): AccountEntry {
  if (!(error instanceof KeyringError)) throw error;
  return { name, error: new UnreadableAccount(`The account ${quoted(name)} cannot be read. ${error.message}`) };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** ASCII can be cut anywhere, and no keyring re-encodes it. */
function asciiJson(value: object): string {
  return JSON.stringify(value).replace(/[^ -~]/g, jsonEscape);
}
