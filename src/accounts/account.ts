import * as z from 'zod';
import { UsageError, UserError } from '../support/errors.ts';
import { PASSWORD_BYTES } from '../support/limits.ts';
import { quoted } from '../support/text.ts';
import { isLoopback, SECURITIES, type ServerAddress } from './server-address.ts';

export const DEFAULT_ACCOUNT = 'default';
export const NOT_CONFIGURED = 'credentials not configured; run `email-mcp setup`';

const grantSchema = z.object({
  provider: z.enum(['microsoft', 'google']),
  issuer: z.string(),
  tokenEndpoint: z.url(),
  clientId: z.string().min(1),
  clientSecret: z.string().optional(),
  refreshToken: z.string().min(1),
  accessToken: z.string().min(1),
  expiresAt: z.number(),
  /** The person has also allowed sending, where the provider asks for that apart. */
  canSend: z.boolean().optional(),
});

const server = { host: z.string().min(1), port: z.int().min(1).max(65_535), security: z.enum(SECURITIES) };
const isSecure = ({ host, security }: ServerAddress): boolean => security !== 'none' || isLoopback(host);

export const accountSchema = z
  .object({
    ...server,
    username: z.string().min(1),
    password: z.string().min(1).optional(),
    oauth: grantSchema.optional(),
    fingerprint: z.string().optional(),
    hiddenMailboxes: z.array(z.string()).optional(),
    smtp: z.object(server).refine(isSecure).optional(),
    /** Tells a running server that setup ran again, even with the same answers. */
    savedAt: z.string().optional(),
  })
  .refine(({ password, oauth }) => Boolean(password) !== Boolean(oauth))
  .refine(isSecure);

export type Grant = z.infer<typeof grantSchema>;
export type Account = z.infer<typeof accountSchema> & { name: string };

/** An account, or the reason why it cannot be used. */
export type AccountEntry = { name: string; account: Account } | { name: string; error: UserError };

/** Entry names are stored in clear text, so an address is not accepted as one. */
export function parseAccountName(text: string): string {
  const name = text.trim().normalize('NFC');
  if (/^[\p{L}\p{N}][\p{L}\p{M}\p{N} ._-]{0,63}$/u.test(name)) return name;
  throw new UsageError(
    `${quoted(text)} cannot name an account. Use up to 64 letters, digits, spaces, dots and dashes, such as "work".`,
  );
}

export function parseUsername(text: string): string {
  const username = text.trim();
  if (username && username.length <= 320 && !/\p{Cc}/u.test(username)) return username;
  throw new UsageError('The username must be one line of up to 320 characters. It is usually your email address.');
}

/** A secret from a file or a pipe. Editors and shells add a byte-order mark and a line end; spaces are its own. */
export function parseSecret(bytes: Buffer, origin: string): string {
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
  const secret = bytes.toString(isUtf16 ? 'utf16le' : 'utf8').replace(/^\ufeff|[\r\n]+$/g, '');
  if (bytes.length > PASSWORD_BYTES)
    throw new UserError(`${origin} is over ${PASSWORD_BYTES} bytes. Give the password alone.`);
  if (!secret) throw new UserError(`${origin} is empty. Give the password there.`);
  if (/[\0\r\n\ufffd]/.test(secret))
    throw new UserError(`${origin} is not one line of UTF-8 text. Give the password alone.`);
  return secret;
}

export function setupCommand(name: string): string {
  if (name === DEFAULT_ACCOUNT) return '`email-mcp setup`';
  return `\`email-mcp setup --account ${name.includes(' ') ? `"${name}"` : name}\``;
}
