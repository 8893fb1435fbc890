import { advertising } from './relay.mjs';

export const ALL_MAIL = '[Gmail]/Alle Nachrichten';

/**
 * A relay script that adds Gmail's extensions to Dovecot. `labels` gives the labels and thread of a message by its
 * subject. X-GM-RAW is searched as plain text, less any operators.
 */
export function asGmail(messages) {
  const addLabels = (answer) =>
    answer.replace(/(\* \d+ FETCH \()(.*?Subject: ([^\r]*))/gis, (_, start, rest, subject) => {
      const { labels = [], thread = 1 } = messages[subject] ?? {};
      return `${start}X-GM-THRID ${thread} X-GM-LABELS (${labels.map((label) => JSON.stringify(label)).join(' ')}) ${rest}`;
    });
  const inThread = (thread) => Object.keys(messages).filter((subject) => String(messages[subject].thread) === thread);
  return advertising('X-GM-EXT-1 ESEARCH', ({ name, text }) => {
    if (name === 'LIST') return { edit: (answer) => answer.replace(/\)( "\/" "\[Gmail\]\/Alle)/, ' \\All)$1') };
    if (text.includes('X-GM-LABELS')) return { send: text.replace(' X-GM-LABELS X-GM-THRID', ''), edit: addLabels };
    if (name !== 'UID SEARCH') return undefined;
    const send = text
      .replace(/X-GM-RAW "([^"]*)"/, (_, query) => `TEXT "${query.replace(/ ?\S+:\S+/g, '')}"`)
      .replace(
        /X-GM-THRID (\d+)/,
        (_, thread) =>
          `${inThread(thread)
            .map((subject) => `OR SUBJECT "${subject}" `)
            .join('')}NOT ALL`,
      );
    return { send };
  });
}
