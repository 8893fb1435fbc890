// A small IMAP server whose data is true, and which says it in any order that its settings allow. No real server here
// can be made to do that on demand.
import { createServer } from 'node:net';
import { listen } from './system.mjs';

const UIDS = [1, 2, 3, 4];
const numbersIn = (set) =>
  set.split(',').flatMap((run) => {
    const [first, last = first] = run.split(':').map(Number);
    return UIDS.filter((uid) => uid >= first && uid <= last);
  });

/** Mailbox `Box n` holds UIDs 1 to 4. Every answer depends on the mailbox, so one from another cannot pass for it. */
function answer(text, session, world) {
  const [, tag, name, rest] = /^(\S+) ((?:UID )?\S+) ?(.*)/.exec(text);
  const done = (...lines) => [...lines, `${tag} OK Done`];
  const box = Number(/"Box (\d+)"/.exec(rest)?.[1]);
  if (name === 'LOGIN') return [`${tag} OK [CAPABILITY IMAP4rev1${world.hasEsearch ? ' ESEARCH' : ''}] Hello`];
  if (name === 'STATUS') return done(`* STATUS "Box ${box}" (MESSAGES 4 UNSEEN ${box})`);
  if (name === 'EXAMINE') {
    const isGone = world.broken.includes(box) || (world.vanishing === box && world.openings++ > 0);
    if (!isGone) session.box = box;
    else if (!world.keepsOldMailbox) session.box = undefined;
    return isGone ? [`${tag} NO No such mailbox`] : done('* 4 EXISTS', `* OK [UIDVALIDITY ${box + 1}] Ok`);
  }
  if (!name.startsWith('UID')) return done();
  if (session.box === undefined) return [`${tag} BAD No mailbox is open`];
  if (name === 'UID SEARCH') {
    const uids = UIDS.filter((uid) => ((session.box * 5 + Number(/"(\d+)"/.exec(rest)[1])) >> (uid - 1)) & 1);
    if (!world.hasEsearch) return done(['* SEARCH', ...uids].join(' '));
    return done(`* ESEARCH (TAG "${tag}") UID${uids.length ? ` ALL ${uids}` : ''}`);
  }
  const [, set, length] = /^(\S+).*<0\.(\d+)>/.exec(rest);
  const row = (uid) => `* ${uid} FETCH (UID ${uid} BODY[1]<0> "${`${session.box}/${uid} text`.slice(0, length)}")`;
  return done(
    ...numbersIn(set)
      .filter((uid) => uid !== session.box)
      .map(row),
  );
}

/** Each takes the answers to commands that came together, as lists of lines, and gives the lines to send. */
const isExamine = (lines) => /EXISTS|No such/.test(lines[0]);
export const MANNERS = {
  orderly: (answers) => answers.flat(),
  lastFirst: (answers) => [...answers.filter(isExamine), ...answers.filter((one) => !isExamine(one)).reverse()].flat(),
  completionsLate(answers) {
    const [lines, held] = [[], []];
    for (const one of answers) {
      if (isExamine(one)) lines.push(...held.splice(0), ...one);
      else held.push(one.at(-1)) && lines.push(...one.slice(0, -1));
    }
    return [...lines, ...held];
  },
  /** Any mix, in which a command starts only once the server has begun to answer the EXAMINE before it. */
  interleaved(answers, random) {
    const [left, lines] = [answers.map((one) => [...one]), []];
    for (;;) {
      const barrier = answers.findIndex((one, n) => isExamine(one) && left[n].length > Math.max(0, one.length - 2));
      const ready = left.filter((one, n) => one.length && (barrier < 0 || n <= barrier));
      if (!ready.length) return lines;
      lines.push(ready[random() < 0.8 ? 0 : Math.floor(random() * ready.length)].shift());
    }
  },
};

const UNASKED = ['* 2 FETCH (UID 2 FLAGS (\\Seen))', '* 4 EXISTS', '* OK Still here', '* 0 RECENT', '* FLAGS (\\Seen)'];

/** Set `server.world` before each use. */
export async function startUnrulyServer() {
  const state = {};
  const server = createServer({ noDelay: true }, (socket) => {
    const [session, { world }] = [{}, state];
    let input = '';
    socket.on('error', () => {}).write('* OK [CAPABILITY IMAP4rev1] Ready\r\n');
    socket.setEncoding('latin1').on('data', (chunk) => {
      const commands = (input + chunk).split('\r\n');
      input = commands.pop();
      world.mostInFlight = Math.max(world.mostInFlight ?? 0, commands.length);
      const lines = MANNERS[world.manner](
        commands.map((text) => answer(text, session, world)),
        world.random,
      );
      const noise = () =>
        session.box !== undefined && world.random() < world.chatter ? [UNASKED[Math.floor(world.random() * 5)]] : [];
      socket.write(
        lines
          .flatMap((line) => [...noise(), line])
          .map((line) => `${line}\r\n`)
          .join(''),
      );
    });
  });
  state.port = await listen(server);
  return state;
}
