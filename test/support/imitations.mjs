// Relay scripts that make Dovecot behave as providers are reported to. Those that answer searches themselves take the
// account's mail, in which a message's UID is its place in the list.
import { createHash } from 'node:crypto';
import { advertising, together } from './relay.mjs';

export const isSearch = ({ name }) => /SEARCH|SORT/.test(name);

/** A server with none of Dovecot's extensions but these, and no name. */
export const unnamed = (...scripts) => together(greeting('Ready'), advertising(''), ...scripts);

export function greeting(text) {
  return ({ name }) => name === 'GREETING' && { edit: (answer) => answer.replace(/(?<=\] ).*/, text) };
}

/** A header, or the `body` or `text`, of a message as it was sent. */
export function rawField(message, field) {
  const text = message.raw.toString();
  const [header] = text.split('\r\n\r\n', 1);
  if (field === 'text' || field === 'body') return text.slice(field === 'text' ? 0 : header.length);
  return new RegExp(`^${field}: (.*)`, 'im').exec(header)?.[1] ?? '';
}

const TEXT_KEY =
  /(?:HEADER (\S+)|\b(FROM|TO|B?CC|SUBJECT|BODY|TEXT|X-GM-RAW|X-GM-THRID)) (?:"((?:[^"\\]|\\.)*)"|\{\d+\+?\}\r\n([^ )\r]*)|(\d+))/g;

/** `keyFor(field, text, mailbox)` gives what is passed on in place of a text key, or nothing to leave it. */
function rewritingKeys(keyFor) {
  const rewrite = (mailbox) => (whole, header, key, quoted, literal, number) => {
    const text = Buffer.from(quoted?.replace(/\\(.)/g, '$1') ?? literal ?? number, 'latin1').toString();
    return keyFor((header ?? key).toLowerCase(), text, mailbox) ?? whole;
  };
  return (command) => isSearch(command) && { send: command.text.replace(TEXT_KEY, rewrite(command.mailbox)) };
}

/** `testFor(field, text)` gives the test of a message that takes the place of a key, or nothing to leave it. */
export function searchingBy(mailboxes, testFor) {
  return rewritingKeys((field, text, mailbox) => {
    const test = testFor(field, text);
    const uids = test && mailboxes[mailbox].flatMap((message, n) => (test(message) ? n + 1 : []));
    return uids && (uids.length ? `UID ${uids}` : 'NOT ALL');
  });
}

const wordsOf = (text) =>
  ` ${text
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu)
    ?.join(' ')} `;
const hasWords = (field, text) => (message) => wordsOf(rawField(message, field)).includes(wordsOf(text));

export const ignoringText = rewritingKeys(() => 'ALL');
export const findingNoText = rewritingKeys(() => 'NOT ALL');
export const matchingWholeWords = (mailboxes) => searchingBy(mailboxes, hasWords);
export const notDecoding = (mailboxes) =>
  searchingBy(
    mailboxes,
    (field, text) => (message) => rawField(message, field).toLowerCase().includes(text.toLowerCase()),
  );
export const needingBrackets = rewritingKeys((field, text) =>
  /^(message-id|in-reply-to|references)$/.test(field) && !/^<.*>$/.test(text) ? 'NOT ALL' : undefined,
);
/** An OR that does not open a pair of parentheses swallows the whole search. */
export const misreadingOr = (command) =>
  isSearch(command) && / OR /.test(command.text) && { send: `${command.tag} UID SEARCH ALL\r\n` };

export function refusing(pattern, words = 'NO [CANNOT] Unsupported search criterion', hangUp = false) {
  return (command) => isSearch(command) && pattern.test(command.text) && { reply: `$ ${words}`, hangUp };
}

/** The FETCH responses of an answer, and then its last line. */
const linesOf = (answer) => answer.split(/(?<=\)\r\n)(?=\* \d+ FETCH |[0-9A-F]+ (?:OK|NO|BAD) )/);

/** `change(line)` gives what is sent in place of the response about the message with this UID. */
export function spoiling(uid, change, { items = /BODY/, ending, stops = false } = {}) {
  const edit = (answer) => {
    const lines = linesOf(answer);
    const at = lines.findIndex((line) => new RegExp(`^\\* \\d+ FETCH \\(.*?\\bUID ${uid}\\b`).test(line));
    if (at < 0) return answer;
    const last = ending ? lines.at(-1).replace(/ OK .*/, ` ${ending}`) : lines.at(-1);
    return [...lines.slice(0, at), change(lines[at]), ...(stops ? [] : lines.slice(at + 1, -1)), last].join('');
  };
  return ({ name, text, mailbox }) => /FETCH/.test(name) && mailbox === 'INBOX' && items.test(text) && { edit };
}

export const ALL_MAIL = '[Gmail]/Alle Nachrichten';
export const SPAM = '[Gmail]/Unerwünscht';
export const TRASH = '[Gmail]/Papierkorb';

/** Labels are the mailboxes that a message is in. Text matches whole words, and a query is all of its terms. */
export function gmail(byName) {
  const onWire = (name) => name.replace('ü', '&APw-').replace('ä', '&AOQ-');
  const mailboxes = Object.fromEntries(Object.entries(byName).map(([name, mail]) => [onWire(name), mail]));
  const system = { INBOX: '\\Inbox', Sent: '\\Sent', [onWire(SPAM)]: '\\Spam', [TRASH]: '\\Trash' };
  const labelsOf = (message) =>
    Object.keys(mailboxes)
      .filter((name) => name !== ALL_MAIL && mailboxes[name].includes(message))
      .map((name) => system[name] ?? name);
  const threadOf = (message) => {
    const root = rawField(message, 'references').split(' ')[0] || rawField(message, 'message-id');
    return BigInt(`0x1${createHash('sha256').update(root).digest('hex').slice(0, 15)}`);
  };
  const meets = (term) => (message) => {
    const [, operator = 'text', value] = /^(?:(\w+):)?(.*)/.exec(term.replace(/[()"]/g, ''));
    if (operator === 'category') return true;
    if (operator === 'has') return rawField(message, 'body').includes('filename');
    if (operator === 'in') return labelsOf(message).some((label) => wordsOf(label) === wordsOf(value));
    return hasWords(operator, value)(message);
  };
  const testFor = (field, text) => {
    if (field === 'x-gm-thrid') return (message) => String(threadOf(message)) === text;
    if (field !== 'x-gm-raw') return hasWords(field, text);
    const joined = text.replace(/"[^"]*"/g, (phrase) => phrase.replaceAll(' ', '-'));
    const groups = joined.split(/(?<! OR) (?!OR )/).map((group) => group.split(' OR '));
    return (message) => groups.every((group) => group.some((term) => meets(term)(message)));
  };
  const marks = ({ name }) =>
    name === 'LIST' && {
      edit: (answer) =>
        Object.entries({ Alle: 'All', Unerw: 'Junk', Papier: 'Trash' }).reduce(
          (text, [start, flag]) => text.replace(new RegExp(`\\)(?= "/" "?\\[Gmail\\]/${start})`), ` \\${flag})`),
          answer,
        ),
    };
  const labels = ({ text, mailbox }) =>
    text.includes('X-GM-LABELS') && {
      send: text.replace(' X-GM-LABELS X-GM-THRID', ''),
      edit: (answer) =>
        answer.replace(/^\* (\d+) FETCH \(/gm, (start, position) => {
          const message = mailboxes[mailbox][position - 1];
          const quoted = labelsOf(message).map((label) => JSON.stringify(label));
          return `${start}X-GM-THRID ${threadOf(message)} X-GM-LABELS (${quoted.join(' ')}) `;
        }),
    };
  return together(advertising('X-GM-EXT-1 ESEARCH'), marks, labels, searchingBy(mailboxes, testFor));
}

/** One command covers the `limit` highest UIDs. Once UIDONLY is enabled, positions are refused. */
export function yahoo(limit, { enables = true } = {}) {
  const limited = (answer) => {
    const uids = /^\* SEARCH(.*)/m.exec(answer)?.[1].match(/\d+/g) ?? [];
    if (uids.length <= limit) return answer;
    const code = `[MESSAGELIMIT ${limit} ${uids.at(-limit)}]`;
    return answer.replace(/^\* SEARCH.*/m, `* SEARCH ${uids.slice(-limit).join(' ')}`).replace(/ OK /, ` OK ${code} `);
  };
  const script = ({ name, text, connection }) => {
    if (name === 'ENABLE') {
      connection.isUidOnly = enables;
      return { reply: enables ? '* ENABLED UIDONLY\r\n$ OK' : '$ NO Not now' };
    }
    if (connection.isUidOnly && (name === 'FETCH' || /SEARCH \d/.test(text)))
      return { reply: '$ BAD [UIDREQUIRED] No' };
    if (name === 'UID SEARCH') return { edit: limited };
    if (!/FETCH/.test(name)) return undefined;
    const edit = (answer) => {
      const lines = linesOf(answer).slice(-limit - 1);
      const asUid = (line) => line.replace(/^\* \d+ FETCH \(UID (\d+) ?/, '* $1 UIDFETCH (');
      return (connection.isUidOnly ? lines.map(asUid) : lines).join('');
    };
    return { edit };
  };
  return together(advertising(`ENABLE UIDONLY MESSAGELIMIT=${limit}`), script);
}
