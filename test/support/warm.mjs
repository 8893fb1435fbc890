// Starting the product costs more than most tests do, so one that a test is done with serves the next. To the product
// that is a changed account: it forgets its sessions and all that it has learnt of the server.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, TestRunner } from 'vitest';
import { connect } from './product.mjs';
import { onCleanUp, temporaryFolder } from './system.mjs';

const spare = new Set();

/** A client for this account's variables, which is the running test's own until it ends. */
export async function warmClient(variables) {
  const test = TestRunner.getCurrentTest();
  if (!test || test.concurrent) return connect(variables);
  const [product = { file: join(temporaryFolder(), 'account.json') }] = spare;
  spare.delete(product);
  writeFileSync(product.file, JSON.stringify(variables));
  product.client ??= await connect({
    NODE_OPTIONS: `--import=${new URL('warm-preload.mjs', import.meta.url)}`,
    TEST_ACCOUNT_FILE: product.file,
  });
  onCleanUp(() => spare.delete(product));
  onTestFinished(({ task }) => {
    if (task.result.state === 'pass' && product.client.sdk.transport) spare.add(product);
  });
  return product.client;
}
