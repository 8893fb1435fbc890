// Loaded into the product by `stoppedClock`. Timers of a second or more fire only when the test moves the clock on, so no
// test of a deadline depends on how busy the machine is.
import { readFileSync, writeFileSync } from 'node:fs';

const real = { setTimeout, setInterval, clearTimeout, dateNow: Date.now, now: performance.now.bind(performance) };
const pending = new Map();
let skipped = 0;

const schedule =
  (kind) =>
  (action, ms, ...args) => {
    if (!(ms >= 1_000)) return real[kind](action, ms, ...args);
    const timer = real.setTimeout(() => {}, 2 ** 30);
    const entry = { run: () => action(...args), due: skipped + ms, every: kind === 'setInterval' ? ms : undefined };
    pending.set(timer, entry);
    timer.refresh = () => Object.assign(entry, { due: skipped + ms }) && timer;
    return timer;
  };
globalThis.setTimeout = schedule('setTimeout');
globalThis.setInterval = schedule('setInterval');
globalThis.clearTimeout = globalThis.clearInterval = (timer) => {
  pending.delete(timer);
  real.clearTimeout(timer);
};
Date.now = () => real.dateNow() + skipped;
performance.now = () => real.now() + skipped;

process.on('SIGUSR2', () => {
  const end = skipped + Number(readFileSync(process.env.TEST_CLOCK_FILE, 'utf8'));
  for (;;) {
    const [[timer, entry] = []] = [...pending]
      .filter(([, { due }]) => due <= end)
      .sort(([, a], [, b]) => a.due - b.due);
    if (!entry) break;
    skipped = entry.due;
    if (entry.every) entry.due += entry.every;
    else clearTimeout(timer);
    entry.run();
  }
  skipped = end;
  writeFileSync(process.env.TEST_CLOCK_FILE, '');
});
