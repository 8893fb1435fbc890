// Loaded into a product that serves one test after another. Its account's variables come from a file that can change.
import { readFileSync } from 'node:fs';

const file = process.env.TEST_ACCOUNT_FILE;
process.env = new Proxy(process.env, {
  get: (variables, name) => JSON.parse(readFileSync(file, 'utf8'))[name] ?? variables[name],
});
