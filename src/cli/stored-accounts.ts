import { usesEnvironment } from '../accounts/environment.ts';
import { AccountStore } from '../accounts/keyring/account-store.ts';
import { UserError } from '../support/errors.ts';

/** The keyring, for a command that changes it. */
export function storeToChange(): AccountStore {
  if (!usesEnvironment()) return new AccountStore();
  throw new UserError(
    'EMAIL_MCP_HOST is set, so the account comes from the environment and the keyring is not used. Unset it to change stored accounts.',
  );
}
