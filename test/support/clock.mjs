// Time and round trips, without waiting for either.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { temporaryFolder, until } from './system.mjs';

/** Variables that stop the product's clock, and what moves it on. */
export function stoppedClock() {
  const file = join(temporaryFolder(), 'clock');
  return {
    variables: { NODE_OPTIONS: `--import=${new URL('clock-preload.mjs', import.meta.url)}`, TEST_CLOCK_FILE: file },
    async advance({ pid }, seconds) {
      writeFileSync(file, String(seconds * 1_000));
      process.kill(pid, 'SIGUSR2');
      await until('the clock has moved', () => readFileSync(file, 'utf8') === '');
    },
  };
}

/** Waits until the product can do nothing more by itself: all its threads sleep, and have not run since the last look. */
export async function untilIdle({ pid }, isOtherwiseBusy = () => false) {
  const look = () =>
    readdirSync(`/proc/${pid}/task`)
      .map((task) =>
        /State:\s+(\w)[\s\S]*?\nvoluntary_ctxt_switches:\s+(\d+)/.exec(
          readFileSync(`/proc/${pid}/task/${task}/status`, 'utf8'),
        ),
      )
      .map(([, state, switches]) => state + switches)
      .join();
  for (let [before, calm] = ['', 0]; calm < 2; ) {
    await sleep(2);
    const now = look();
    calm = now === before && !/[RD]/.test(now) && !isOtherwiseBusy() ? calm + 1 : 0;
    before = now;
  }
}

/** What `action` gives, and how often the product had to wait for the server with nothing else to do. */
export async function countRoundTrips({ client, relay }, action) {
  let [isDone, trips] = [false, 0];
  relay.hold(true);
  const outcome = action().finally(() => {
    isDone = true;
  });
  outcome.catch(() => {});
  while (!isDone) {
    await untilIdle(client, relay.isBusy);
    trips += Number(!isDone && relay.release());
  }
  relay.hold(false);
  relay.release();
  return { result: await outcome, trips };
}
