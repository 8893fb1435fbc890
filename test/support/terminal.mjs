import { stripVTControlCharacters } from 'node:util';
import { spawn } from '@lydell/node-pty';
import { BIN, environment } from './product.mjs';
import { onCleanUp, until } from './system.mjs';

export const KEY = { enter: '\r', down: '\x1b[B', interrupt: '\x03' };

/** The command in a pseudo-terminal, as a person would use it. */
export function inTerminal(args, variables) {
  const terminal = spawn(process.execPath, [BIN, ...args], {
    cols: 400,
    rows: 60,
    env: environment({ TERM: 'xterm', ...variables }),
  });
  let [raw, seenUpTo, status] = ['', 0, undefined];
  terminal.onData((data) => {
    raw += data;
  });
  terminal.onExit(({ exitCode }) => {
    status = exitCode;
  });
  onCleanUp(() => status === undefined && terminal.kill('SIGKILL'));
  const screen = () => stripVTControlCharacters(raw).replaceAll('\r', '');

  /** Waits for text that has come since the last thing seen. */
  const sees = async (text) => {
    const found = await until(`the screen shows "${text}"`, () => screen().indexOf(text, seenUpTo) + 1).catch(
      (error) => {
        throw new Error(`${error.message}\n${screen()}`);
      },
    );
    seenUpTo = found + text.length - 1;
  };
  return {
    screen,
    sees,
    async answers(question, text = '', key = KEY.enter) {
      await sees(`? ${question}`);
      terminal.write(text + key);
      // The prompt is drawn again with each key, until it is answered or refused.
      if (key === KEY.enter) await until('the answer is taken', () => /✔|\n> /.test(screen().slice(seenUpTo)));
      seenUpTo += Math.max(
        0,
        screen()
          .slice(seenUpTo)
          .search(/✔|\n> /),
      );
    },
    press: (keys) => terminal.write(keys),
    exit: () => until('the command exits', () => status !== undefined).then(() => status),
  };
}
