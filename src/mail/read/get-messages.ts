import { sum } from '../../support/collections.ts';
import { UserError } from '../../support/errors.ts';
import { READING_SHARE } from '../../support/limits.ts';
import { printable } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { jsonBytes, roomBeside } from '../results/paging.ts';
import { loadMessage, type MessagePage } from './get-message.ts';

interface Failure {
  id: string;
  error: string;
}

const NO_ROOM = 'No room was left for it. Use get_message.';
/** Kept free in each share for `next_offset`. */
const OFFSET_BYTES = 30;
/** With less, a message would be its headers and a few words, so the last ones give way to the first. */
const LEAST_SHARE_BYTES = 900;

/** All are read at once, so they take the round trips of one. */
export async function getMessages(call: Call, ids: string[]): Promise<{ messages: (MessagePage | Failure)[] }> {
  const failure = (n: number, error: string): Failure => ({ id: printable(ids[n] ?? '', 100), error });
  const loading = ids.map(async (id, n) => {
    try {
      return await loadMessage(
        { ...call, stage: call.stage.until(READING_SHARE).aside() },
        { id, offset: 0, links: 'auto' },
      );
    } catch (error) {
      call.stage.signal.throwIfAborted();
      if (!(error instanceof UserError)) throw error;
      return () => failure(n, printable(error.message, 300));
    }
  });
  const pagers = await Promise.all(loading);
  let room = roomBeside({ messages: [] });
  const messages = pagers.map((pageIn) => pageIn(room));
  if (
    messages.every((message) => 'error' in message) &&
    new Set(messages.map(({ error }) => error)).size === 1 &&
    ids.length > 1
  )
    throw new UserError((messages[0] as Failure).error);

  const leastBytes = (): number => sum(messages.map((message) => Math.min(jsonBytes(message) + 1, LEAST_SHARE_BYTES)));
  for (let n = ids.length - 1; n > 0 && leastBytes() > room; n--) messages[n] = failure(n, NO_ROOM);

  // The short ones go first, and leave what they do not need to the long ones.
  const bySize = messages.map((message, n) => ({ n, bytes: jsonBytes(message) + 1 })).sort((a, b) => a.bytes - b.bytes);
  for (const [done, { n, bytes }] of bySize.entries()) {
    const share = Math.floor(room / (bySize.length - done));
    const page = bytes <= share ? messages[n] : pagers[n]?.(share - OFFSET_BYTES);
    const fits = page && jsonBytes(page) < share && !('next_offset' in page && page.next_offset === 0);
    messages[n] = fits ? page : failure(n, NO_ROOM);
    room -= jsonBytes(messages[n]) + 1;
  }
  return { messages };
}
