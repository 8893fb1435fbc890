// Why a sign-in or a renewal failed. Each cause has another fix, and only a spent grant is mended by signing in again.
import * as oauth from 'oauth4webapi';
import { codeOf, messageOf, UserError } from '../../support/errors.ts';
import { printable } from '../../support/text.ts';

export interface OAuthFailure {
  cause: 'grant' | 'client' | 'policy' | 'passing' | 'network' | 'other';
  /** The OAuth error code, if the service gave one. */
  code?: string;
  /** In the service's words. */
  detail: string;
}

export const TOO_LATE = 'The sign-in was not finished in time. Try again.';

/** Microsoft files most causes under one code, and tells them apart by a number in the description. */
const CAUSES = [
  ['policy', /AADSTS(53\d{3,4}|50105|50057|90094|90095)\b|policy_enforced|org_internal|conditional access/i],
  ['client', /^(invalid|unauthorized|deleted|disabled)_client|AADSTS(700016|7000112|70002\d\d)\b/],
  ['passing', /^(temporarily_unavailable|server_error|HTTP (429|5\d\d))/],
  ['grant', /^(invalid_grant|(interaction|login|consent)_required)/],
] as const;

export function failureOf(error: unknown): OAuthFailure {
  const answered = (code: string, description = ''): OAuthFailure => {
    const words = `${code} ${description}`;
    const [cause = 'other'] = CAUSES.find(([, pattern]) => pattern.test(words)) ?? [];
    return { cause, code, detail: printable(words.replace(/\s*Trace ID:.*/s, ''), 300) };
  };
  if (error instanceof oauth.WWWAuthenticateChallengeError) return answered('invalid_client');
  if (error instanceof oauth.ResponseBodyError || error instanceof oauth.AuthorizationResponseError)
    return answered(error.error, error.error_description);
  const inner = error instanceof Error ? error.cause : undefined;
  if (inner instanceof Response) return answered(`HTTP ${inner.status}`);
  return { cause: 'network', detail: printable(codeOf(inner) ?? messageOf(error)) };
}

export function explainOAuthFailure(error: unknown): UserError {
  if (error instanceof UserError) return error;
  const { cause, code, detail } = failureOf(error);
  if (code === 'expired_token') return new UserError(TOO_LATE);
  if (cause === 'other' && (code === 'access_denied' || code === 'authorization_declined'))
    return new UserError('The sign-in was declined. Try again, and allow access when asked.');
  const refused = `The sign-in service refused (${detail}). Check the client id and how the app is registered.`;
  const sentences: Partial<Record<OAuthFailure['cause'], string>> = {
    policy: `A policy of your organisation blocks this sign-in (${detail}). Ask its administrator to allow the app.`,
    passing: `The sign-in service has a passing fault (${detail}). Try again in a few minutes.`,
    network: `The sign-in service could not be reached (${detail}). Check the network, then try again.`,
  };
  return new UserError(sentences[cause] ?? refused);
}
