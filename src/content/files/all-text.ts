// The text of a file and of those inside it, for searching.
import { UserError } from '../../support/errors.ts';
import type { Nested } from './read-file.ts';
import type { Reading } from './reader.ts';

const INNER_FILES = 200;
const PICTURE = /\.(png|jpe?g|gif|webp|heic|bmp)$/i;
/** Of a reader's notes, those that mean that some text was not read. */
const TEXT_UNREAD = /scanned|password|encrypted|damaged|cut short|cannot be (read|unpacked)|preview/i;

export async function readAllText(attachment: Nested): Promise<Reading & { type: string }> {
  const [texts, notes]: [string[], string[]] = [[], []];
  let filesLeft = INNER_FILES;
  const add = async (nested: Nested): Promise<void> => {
    const { text = [], files = [], notes: own = [] } = await nested.read({ onlyText: true });
    texts.push(...[text].flat());
    notes.push(...own.flatMap((note) => (note && TEXT_UNREAD.test(note) ? note : [])));
    for (const file of files.filter(({ name }) => !PICTURE.test(name))) {
      try {
        if (filesLeft-- <= 0) throw new UserError('It holds too many files.');
        await add(nested.inner(file));
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        notes.push(error.message);
      }
    }
  };
  await add(attachment);
  return { type: 'text/plain', text: texts.join('\n\n'), notes };
}
