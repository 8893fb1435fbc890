// Builds raw messages. A part is a Buffer of its header, an empty line and its body.

const crlf = (text) => Buffer.from(text.replace(/\r?\n/g, '\r\n'));
const bytes = (value) => (Buffer.isBuffer(value) ? value : crlf(value));
let serial = 0;

export function part(headers, body) {
  return Buffer.concat([...headers.flatMap((header) => [bytes(header), crlf('\n')]), crlf('\n'), bytes(body)]);
}

export const plain = (text) =>
  part(['Content-Type: text/plain; charset=utf-8', 'Content-Transfer-Encoding: 8bit'], text);
export const html = (text) => part(['Content-Type: text/html; charset=utf-8', 'Content-Transfer-Encoding: 8bit'], text);
export const enclosed = (message, ...headers) => part(['Content-Type: message/rfc822', ...headers], message);

export function file(name, content, type = 'application/octet-stream', ...headers) {
  const base64 = Buffer.from(content).toString('base64').replace(/.{76}/g, '$&\n');
  const disposition = name ? [`Content-Disposition: attachment; filename="${name}"`] : [];
  return part([`Content-Type: ${type}`, 'Content-Transfer-Encoding: base64', ...disposition, ...headers], base64);
}

export function multipart(subtype, ...parts) {
  const boundary = `=_${++serial}_`;
  const body = [...parts.flatMap((one) => [crlf(`--${boundary}\n`), one, crlf('\n')]), crlf(`--${boundary}--\n`)];
  return part([`Content-Type: multipart/${subtype}; boundary="${boundary}"`], Buffer.concat(body));
}

/** `body` is text or a part. A header given as null is left out; one given as a Buffer is sent as those bytes. */
export function mail({ body = 'Hello.', id = `m${++serial}@example.org`, ...fields } = {}) {
  const headers = {
    from: 'Ann Example <ann@example.org>',
    to: 'me@example.org',
    subject: 'Hello',
    date: 'Mon, 02 Mar 2026 10:00:00 +0000',
    'message-id': id && `<${id}>`,
    'mime-version': '1.0',
    ...fields,
  };
  const lines = Object.entries(headers).flatMap(([name, value]) =>
    value === null ? [] : [crlf(`${name}: `), bytes(value), crlf('\n')],
  );
  return Buffer.concat([...lines, Buffer.isBuffer(body) ? body : plain(body), crlf('\n')]);
}

/** A message that is dated, and arrives, at this time. */
export function at(time, { flags, ...fields } = {}) {
  const date = new Date(time);
  return { raw: mail({ date: date.toUTCString(), ...fields }), date, flags };
}

/** Messages with the subjects "Note 1" and so on, a minute apart. */
export function notes(count, fieldsOf = () => ({})) {
  return Array.from({ length: count }, (_, n) =>
    at(Date.UTC(2026, 0, 1, 0, n + 1), {
      subject: `Note ${n + 1}`,
      body: `Text of note ${n + 1}.`,
      ...fieldsOf(n + 1),
    }),
  );
}
