// The SDK hangs up on a message that is too long. This answers it in words, and the others go on.
import { Transform } from 'node:stream';
import { REQUEST_BYTES } from '../support/limits.ts';
import { megabytes } from '../support/text.ts';

/** Kept of each end of a refused request. Its id stands before or after its parameters. */
const END_BYTES = 1_000;
const PLAIN_VALUE = String.raw`(?:"(?:[^"\\]|\\.)*"|[\w.+-]+)`;
const PLAIN_MEMBER = String.raw`\s*"\w+"\s*:\s*${PLAIN_VALUE}\s*`;
const REFUSAL = `This request is over the limit of ${megabytes(REQUEST_BYTES)}, and was not read. Send shorter arguments.`;

/** Passes on whole lines that are within the limit. `reply` gets the answer to each of the others. */
export function limitingRequests(reply: (message: object) => void): Transform {
  let [pieces, length]: [Buffer[], number] = [[], 0];
  return new Transform({
    transform(chunk: Buffer, _, done) {
      for (let start = 0, end = 0; start < chunk.length; start = end) {
        end = chunk.indexOf('\n', start) + 1 || chunk.length;
        pieces.push(chunk.subarray(start, end));
        length += end - start;
        if (length > REQUEST_BYTES) pieces = endsOf(Buffer.concat(pieces));
        if (chunk[end - 1] !== 0x0a) continue;
        if (length > REQUEST_BYTES) refuse(Buffer.concat(pieces).toString(), reply);
        else this.push(Buffer.concat(pieces));
        [pieces, length] = [[], 0];
      }
      done();
    },
  });
}

function endsOf(line: Buffer): Buffer[] {
  return [line.subarray(0, END_BYTES), line.subarray(-END_BYTES)];
}

function refuse(ends: string, reply: (message: object) => void): void {
  console.error(REFUSAL);
  const [id = null, method] = [memberOf(ends, 'id'), memberOf(ends, 'method')];
  if (id === null && String(method).startsWith('notifications/')) return;
  const answer =
    method === 'tools/call' && id !== null
      ? { result: { content: [{ type: 'text', text: REFUSAL }], isError: true } }
      : { error: { code: -32_600, message: REFUSAL } };
  reply({ jsonrpc: '2.0', id, ...answer });
}

/** A plain member of the outermost object. */
function memberOf(ends: string, name: string): unknown {
  const member = String.raw`\s*"${name}"\s*:\s*(${PLAIN_VALUE})\s*`;
  const [, first, last] =
    new RegExp(String.raw`^\s*\{(?:${PLAIN_MEMBER},)*${member}|,${member}(?:,${PLAIN_MEMBER})*\}\s*$`).exec(ends) ?? [];
  try {
    return JSON.parse(first ?? last ?? '');
  } catch {
    return undefined;
  }
}
